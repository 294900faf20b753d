import { expect, it } from "vitest";
import naive from "./index.js";

it("repeats the last row of each window", async () => {
  const forecaster = await naive.create({}, { lookback: 2, horizon: 3, channels: 2 }, {});
  const { point } = await forecaster.predict({
    history: { data: Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8), shape: [2, 2, 2] },
  });
  expect(point).toEqual({ data: Float32Array.of(3, 4, 3, 4, 3, 4, 7, 8, 7, 8, 7, 8), shape: [2, 3, 2] });
});
