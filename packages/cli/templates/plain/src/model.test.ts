import { expect, test } from "vitest";
import { smooth } from "./model.js";

test("each value moves the level by alpha of the way towards it", () => {
  const history = { data: Float32Array.of(0, 4, 8), shape: [1, 3, 1] };
  expect(smooth(history, 2, 0.5)).toEqual({ data: Float32Array.of(5, 5), shape: [1, 2, 1] });
});
