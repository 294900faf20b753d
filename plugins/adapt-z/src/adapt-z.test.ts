import { createRandom } from "@stratacast/core";
import { head, linear, swapAxes, tf } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { maxDifference, testForecaster, testWindows } from "@stratacast/nn/testing";
import { expect, test } from "vitest";
import { FeedbackQueue } from "./feedback.js";
import plugin from "./index.js";

const task = { lookback: 6, horizon: 3, channels: 2, track: "online" } as const;
const WIDTH = 5;
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/** z = x E and y = z W + b, so that gradients have a closed form. */
const backboneOf = (width) =>
  defineNeuralPlugin({
    name: "plain",
    options: { type: "object", properties: {} },
    build({ weights }) {
      const embed = linear(weights.scope("embed"), task.lookback, width);
      const last = head(weights.scope("head"), width, task.horizon);
      return {
        forward: ({ history }, pass) => ({
          point: swapAxes(last.apply(pass.cut("z", tf.tanh(embed(swapAxes(history)))))),
        }),
        heads: [last],
        cutPoints: ["z"],
        training: { epochs: 4, patience: 4, batchSize: 16, learningRate: 0.02 },
      };
    },
  });

/** A wave whose period halves at row 200, so that the map from history to future changes. */
function windows(from, to) {
  const noise = createRandom(from);
  return testWindows(task, from, to, (row, c) => Math.sin(row / (row < 200 ? 2 : 1) + c) + 0.05 * noise.normal());
}

async function fitted(options = {}, width = WIDTH) {
  const backbone = await testForecaster(backboneOf(width), task);
  const settings = { width: 16, feedback: 4, updateEvery: 4, passes: 1, ...options };
  const forecaster = await testForecaster(plugin, task, settings, { backbone });
  await forecaster.fit(windows(0, 136), windows(130, 170));
  return { forecaster, backbone, weights: forecaster.weights };
}

/** Releases windows as the harness does. A window's history is its number, and G the number of updates so far. */
function schedule(timing, releaseEvery, forecasts) {
  const queue = new FeedbackQueue(timing);
  const updates = [];
  let released = 0;
  for (let next = releaseEvery; next <= forecasts; next += releaseEvery) {
    const ids = range(released, Math.max(released, next - timing.horizon + 1));
    if (ids.length === 0) continue;
    released += ids.length;
    const history = { data: Float32Array.from(ids), shape: [ids.length, 1] };
    for (const { batch, summary } of queue.take({ history }, Float32Array.of(updates.length))) {
      updates.push({ at: next, windows: [...batch.history.data], summary: summary[0] });
    }
  }
  return updates;
}

test.for([1, 24])("at 24 steps it first learns before window 72, from windows 24 to 47 (releases of %i)", (every) => {
  expect(schedule({ horizon: 24, feedback: 24, updateEvery: 24, lag: 1 }, every, 144)).toEqual([
    { at: 72, windows: range(24, 48), summary: 0 },
    { at: 96, windows: range(48, 72), summary: 0 },
    { at: 120, windows: range(72, 96), summary: 1 },
    { at: 144, windows: range(96, 120), summary: 2 },
  ]);
});

test("the paper's schedule learns at every step from the newest windows, with the mean G that they had", () => {
  expect(schedule({ horizon: 2, feedback: 2, updateEvery: 1, lag: 0 }, 1, 6)).toEqual([
    { at: 3, windows: [0, 1], summary: 0 },
    { at: 4, windows: [1, 2], summary: 0 },
    { at: 5, windows: [2, 3], summary: 0.5 },
    { at: 6, windows: [3, 4], summary: 1.5 },
  ]);
});

test("a release without a mask counts as all observed in a batch that has one", () => {
  const queue = new FeedbackQueue({ horizon: 1, feedback: 2, updateEvery: 1, lag: 0 });
  const zero = { data: Float32Array.of(0), shape: [1, 1] };
  queue.take({ history: zero }, zero.data);
  const [{ batch }] = queue.take({ history: zero, targetMask: zero }, zero.data);
  expect([...batch.targetMask.data]).toEqual([1, 0]);
});

test.for(["latest", "sum"])("G is the %s of the mean gradients of the uncorrected error", async (summary) => {
  const { forecaster, backbone, weights } = await fitted({ summary, headRate: 0, passes: 0 });
  const stream = windows(200, 240);
  await forecaster.observe(stream.batch(range(0, 10)));
  const { horizon, channels } = task;
  const kernel = weights.get("head/kernel").data;
  const expected = new Float64Array(channels * WIDTH);
  for (const first of summary === "sum" ? [1, 5] : [5]) {
    const batch = stream.batch(range(first, first + 4));
    const { point } = await backbone.predict(batch);
    for (const [at, value] of point.data.entries()) {
      const [step, channel] = [Math.floor(at / channels) % horizon, at % channels];
      const slope = (2 * (value - batch.target.data[at])) / (4 ** 2 * horizon * channels);
      for (let i = 0; i < WIDTH; i++) expected[channel * WIDTH + i] += kernel[i * horizon + step] * slope;
    }
  }
  expect(Math.max(...expected.map(Math.abs))).toBeGreaterThan(1e-3);
  expect(maxDifference(weights.get("adapt-z/summary"), expected)).toBeLessThan(1e-6);
});

test("the adapter has 193 d + 4288 weights, and with its last layer zeroed gives the backbone as trained alone", async () => {
  const { forecaster, weights } = await fitted({ width: 64 }, 128);
  const alone = await testForecaster(backboneOf(128), task);
  await alone.fit(windows(0, 136), windows(130, 170));
  expect(weights.count() - alone.weights.count()).toBe(28_992);
  const batch = windows(170, 190).batch(range(0, 8));
  const gap = async () => maxDifference((await forecaster.predict(batch)).point, (await alone.predict(batch)).point);
  expect(await gap()).toBeGreaterThan(1e-3);
  for (const weight of weights.scope("adapt-z").scope("output").list()) weight.data.fill(0);
  expect(await gap()).toBe(0);
});

test("online, the adapter and the last layer move by their own rates, and nothing else moves", async () => {
  const { forecaster, weights } = await fitted();
  const before = weights.snapshot();
  await forecaster.observe(windows(200, 240).batch(range(0, 6)));
  // Adam's first step is the rate times the sign of the gradient.
  for (const weight of weights.list().filter(({ name }) => name !== "adapt-z/summary")) {
    const rate = { "adapt-z": 3e-4, head: 3e-5, embed: 0 }[weight.name.split("/")[0]];
    // The step reads the G that its windows were forecast with, which is still 0.
    const expected = weight.name === "adapt-z/gradient/kernel" ? 0 : rate;
    expect(maxDifference(weight, before[weight.name]), weight.name).toBeCloseTo(expected, 6);
  }
});

test.for([
  ["both", true, true],
  ["features", true, false],
  ["gradient", false, true],
])("with inputs %s, the offset follows the features: %s, and G: %s", async ([inputs, ...expected]) => {
  const { forecaster, backbone, weights } = await fitted({ inputs, passes: 0 });
  const batch = windows(170, 190).batch([0, 5]);
  // The head is linear, so this is the offset times its kernel.
  const offsets = async () => {
    const bare = (await backbone.predict(batch)).point.data;
    return (await forecaster.predict(batch)).point.data.map((value, at) => value - bare[at]);
  };
  const first = await offsets();
  weights.get("adapt-z/summary").data.fill(1);
  const changes = [maxDifference(first.subarray(0, 6), first.subarray(6)), maxDifference(first, await offsets())];
  expect(changes.map((change) => change > 1e-4)).toEqual(expected);
});

test("after the series changes, its late error falls far below that of its frozen self", async () => {
  const { forecaster } = await fitted({ learningRate: 0.01, headRate: 0.001 });
  const stream = windows(200, 660);
  const late = stream.batch(range(420, 450));
  const error = async () => {
    const { point } = await forecaster.predict(late);
    return point.data.reduce((sum, value, at) => sum + (value - late.target.data[at]) ** 2, 0);
  };
  const frozen = await error();
  await forecaster.observe(stream.batch(range(0, 400)));
  expect(await error()).toBeLessThan(frozen / 3);
});

test("a cut point that the backbone lacks is refused with those that it has", async () => {
  await expect(fitted({ cut: "block9" })).rejects.toThrow(/adapt-z.cut.*"block9".*Known: z/);
});
