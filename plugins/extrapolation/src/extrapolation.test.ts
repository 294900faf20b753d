import { expect, test } from "vitest";
import plugin from "./index.js";

const [height, width] = [24, 40];
const task = { track: "grid", lookback: 3, horizon: 4, channels: height * width, grid: { height, width } };

/** The MSE of the forecast over that of persistence, for blobs of [row, column, down, right]. */
async function relativeError(blobs, options = {}) {
  const values = Float32Array.from({ length: 7 * task.channels }, (_, at) => {
    const [step, y, x] = [Math.floor(at / task.channels) - 3, Math.floor(at / width) % height, at % width];
    const blob = ([row, column, down, right]) =>
      Math.exp(-((y - row - down * step) ** 2 + (x - column - right * step) ** 2) / 12);
    return blobs.reduce((sum, one) => sum + blob(one), 0);
  });
  const history = { data: values.slice(0, 3 * task.channels), shape: [1, 3, task.channels] };
  const forecaster = await plugin.create({ pairs: 4, reach: 6, radius: 4, ...options }, task, undefined);
  const { point } = await forecaster.predict({ history });
  const truth = values.subarray(3 * task.channels);
  const error = (forecast) => truth.reduce((sum, value, at) => sum + (value - forecast(at)) ** 2, 0);
  return error((at) => point.data[at]) / error((at) => values[2 * task.channels + (at % task.channels)]);
}

test.for([
  [0.4, -0.7],
  [-1, 0],
  [1.3, 4.4],
])("a blob that moves %d down and %d right is followed", async ([down, right]) => {
  expect(await relativeError([[12, 20, down, right]])).toBeLessThan(0.01);
});

test("two blobs that move apart are followed by local motion, and not by one motion for the frame", async () => {
  const blobs = [
    [12, 9, 0.6, 0],
    [12, 30, -0.6, 0],
  ];
  expect(await relativeError(blobs)).toBeLessThan(0.2);
  expect(await relativeError(blobs, { radius: 0 })).toBeGreaterThan(0.8);
});

test("an even field stays as it is, and one frame shows no motion", async () => {
  const forecaster = await plugin.create({ pairs: 4, reach: 6, radius: 4 }, task, undefined);
  const history = { data: new Float32Array(3 * task.channels).fill(0.25), shape: [1, 3, task.channels] };
  expect(new Set((await forecaster.predict({ history })).point.data)).toEqual(new Set([0.25]));
  expect(plugin.skip({}, { ...task, lookback: 1 })).toContain("two frames");
});
