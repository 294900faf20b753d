import { compileWithWeights } from "@stratacast/nn";
import {
  lossGradients,
  maxDifference,
  sensitivities,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import patchtst from "./index.js";

const task = { lookback: 12, horizon: 5, channels: 3 };
const batch = testBatch(task, 2);
const tiny = { patchLength: 4, stride: 2, layers: 2, width: 4, hiddenWidth: 8, epochs: 1 };

describe("patchtst", () => {
  it.each([
    [512, 2048, 3_751_520],
    [32, 128, 50_240],
  ])("at widths %i and %i and 96 to 96 has %i parameters", async (width, hiddenWidth, count) => {
    const options = { layers: 1, width, hiddenWidth };
    const { weights } = await testForecaster(patchtst, { lookback: 96, horizon: 96, channels: 7 }, options);
    expect(weights.count()).toBe(count);
  });

  it("embeds overlapping patches, the last filled with the last value, and adds their positions", async () => {
    const { network, weights } = await testForecaster(patchtst, { lookback: 4, horizon: 1, channels: 1 }, tiny);
    weights.get("embed/kernel").data = Float32Array.from({ length: 16 }, (_, i) => Number(i % 5 === 0));
    const { embedding } = await compileWithWeights(weights, ({ history }, pass) => {
      pass.atCut = (name, tokens) => pass.note(name, tokens);
      network.forward({ history, prepared: {} }, pass);
      return pass.notes;
    }).run({ history: { data: Float32Array.of(1, -1, -1, 1), shape: [1, 4, 1] } });
    const second = [Math.sin(1) - 1, Math.cos(1) + 1, Math.sin(0.01) + 1, Math.cos(0.01) + 1];
    expect(embedding.shape).toEqual([1, 2, 4]);
    expect(maxDifference(embedding, [1, 0, -1, 2, ...second])).toBeLessThan(1e-4);
  });

  it("once trained, follows level and scale and reads no other channel or window, batch norm or not", async () => {
    const forecaster = await testForecaster(patchtst, task, tiny);
    const windows = testWindows(task, 0, 80, (row, channel) => Math.sin(row + channel));
    await forecaster.fit(windows, windows);
    expect(maxDifference(forecaster.weights.get("finalNorm/runningMean"), [0, 0, 0, 0])).toBeGreaterThan(0.01);
    const found = await sensitivities(forecaster, batch);
    expect(found).toMatchObject({ toOtherChannels: 0, toOtherWindows: 0 });
    expect(found.toLevelAndScale).toBeLessThan(1e-3);
  });

  it("trains every weight but the running statistics", async () => {
    const forecaster = await testForecaster(patchtst, task, tiny);
    const { gradients } = await lossGradients(forecaster, batch);
    const untrained = forecaster.weights.list().filter(({ name }) => !gradients[name]);
    expect(untrained.map(({ name }) => name)).toEqual(["finalNorm/runningMean", "finalNorm/runningVariance"]);
  });

  it("forecasts from a lookback shorter than a patch", async () => {
    const short = { ...task, lookback: 3 };
    const { point } = await (await testForecaster(patchtst, short)).predict(testBatch(short, 2));
    expect(point.shape).toEqual([2, 5, 3]);
    expect(point.data.every(Number.isFinite)).toBe(true);
  });
});
