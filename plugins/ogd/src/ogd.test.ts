import { linear, swapAxes } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { maxDifference, testBatch, testForecaster } from "@stratacast/nn/testing";
import { expect, test } from "vitest";
import plugin from "./index.js";

const task = { lookback: 4, horizon: 1, channels: 1, track: "online" } as const;

const backbonePlugin = defineNeuralPlugin({
  name: "plain",
  options: { type: "object", properties: {} },
  build({ weights }) {
    const map = linear(weights, task.lookback, task.horizon, { bias: false });
    return {
      forward: ({ history }, pass) => ({ point: swapAxes(map(pass.dropout(swapAxes(history), 0.5))) }),
      training: { epochs: 1, patience: 1, batchSize: 8, learningRate: 0.01 },
    };
  },
});

test("each release is one plain step down the squared error of its present targets, with no dropout", async () => {
  const backbone = await testForecaster(backbonePlugin, task);
  const forecaster = await testForecaster(plugin, task, { learningRate: 0.1 }, { backbone });
  const kernel = forecaster.weights.get("kernel");
  let expected = Float64Array.from(kernel.data);
  for (const seed of [0, 1]) {
    const batch = { ...testBatch(task, 3, seed), targetMask: { data: Float32Array.of(1, 0, 1), shape: [3, 1, 1] } };
    const rows = [0, 2].map((window) => {
      const x = batch.history.data.subarray(4 * window, 4 * window + 4);
      return { x, error: expected.reduce((sum, w, i) => sum + w * x[i], -batch.target.data[window]) };
    });
    expected = expected.map((w, i) => w - 0.1 * rows.reduce((sum, { x, error }) => sum + (2 * error * x[i]) / 2, 0));
    await forecaster.observe(batch);
    expect(maxDifference(kernel, expected)).toBeLessThan(1e-6);
  }
});

test("a rate at which it diverges is named", async () => {
  const backbone = await testForecaster(backbonePlugin, task);
  const forecaster = await testForecaster(plugin, task, { learningRate: 1e30 }, { backbone });
  await forecaster.observe(testBatch(task, 3));
  await expect(forecaster.observe(testBatch(task, 3))).rejects.toThrow(/Lower ogd.learningRate/);
});
