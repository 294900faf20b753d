import {
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import samformer from "./index.js";

const task = { lookback: 12, horizon: 5, channels: 3 };
const batch = testBatch(task, 2);
const forecast = async (forecaster, history) => (await forecaster.predict({ ...batch, history })).point;

/** With weights large enough for attention to be far from uniform. */
async function roughForecaster() {
  const forecaster = await testForecaster(samformer, task);
  for (const [seed, weight] of forecaster.weights.list().entries())
    weight.data = randomArray(weight.shape, seed).data.map((v) => v / 3);
  forecaster.weights.get("revin/scale").data = Float32Array.of(1.5, 0.8, 1.1);
  return forecaster;
}

describe("samformer", () => {
  it.each([
    [96, 82_590],
    [192, 131_838],
    [336, 205_710],
    [720, 402_702],
  ])("at 512 to %i has %i parameters", async (horizon, count) => {
    expect((await testForecaster(samformer, { lookback: 512, horizon, channels: 7 })).weights.count()).toBe(count);
  });

  it("starts its projections within Keras's bounds", async () => {
    const { weights } = await testForecaster(samformer, { lookback: 512, horizon: 96, channels: 7 });
    expect(Math.max(...weights.get("query/kernel").data)).toBeCloseTo(0.0263, 3);
    expect(Math.max(...weights.get("output/kernel").data)).toBeCloseTo(Math.sqrt(6 / 528), 3);
  });

  it("attends across channels, with rows that sum to 1", async () => {
    const { attention } = await (await roughForecaster()).explain(batch);
    expect(attention.shape).toEqual([2, 3, 3]);
    for (let row = 0; row < 18; row += 3)
      expect(attention.data[row] + attention.data[row + 1] + attention.data[row + 2]).toBeCloseTo(1, 5);
  });

  it("permutes its forecast when channels and their RevIN weights are permuted", async () => {
    const forecaster = await roughForecaster();
    const order = [2, 0, 1];
    const expected = pickChannels(await forecast(forecaster, batch.history), order);
    for (const weight of forecaster.weights.scope("revin").list())
      weight.data = Float32Array.from(order, (c) => weight.data[c]);
    expect(maxDifference(await forecast(forecaster, pickChannels(batch.history, order)), expected)).toBeLessThan(1e-4);
  });

  it("lets a channel's shape reach the others, but not its level or scale", async () => {
    const forecaster = await roughForecaster();
    const before = await forecast(forecaster, batch.history);
    const reshaped = await forecast(
      forecaster,
      mapChannels(batch.history, (v, c) => (c === 0 ? v * v : v)),
    );
    expect(maxDifference(pickChannels(reshaped, [1, 2]), pickChannels(before, [1, 2]))).toBeGreaterThan(0.05);
    const affine = (array) => mapChannels(array, (v, c) => (c === 0 ? 3 * v + 2 : v));
    expect(maxDifference(await forecast(forecaster, affine(batch.history)), affine(before))).toBeLessThan(1e-3);
  });

  it("is the linear model of Proposition D.1 once attention's output and the head's bias are zero", async () => {
    const forecaster = await roughForecaster();
    const values = (name) => forecaster.weights.get(name).data;
    for (const name of ["output/kernel", "output/bias", "head/bias"]) values(name).fill(0);
    const found = await forecast(forecaster, batch.history);
    const expected = mapChannels(found, (_, c, index) => {
      const [window, step] = [Math.floor(index / 15), Math.floor(index / 3) % 5];
      const x = Array.from({ length: 12 }, (_, t) => batch.history.data[(window * 12 + t) * 3 + c]);
      const sum = (term) => x.reduce((total, v, t) => total + term(v, values("head/kernel")[t * 5 + step]), 0);
      const mean = sum((v) => v) / 12;
      const deviation = Math.sqrt(sum((v) => (v - mean) ** 2) / 12 + 1e-5);
      const ratio = values("revin/shift")[c] / values("revin/scale")[c];
      return mean + sum((v, w) => (v - mean) * w) - ratio * deviation * (1 - sum((_, w) => w));
    });
    expect(maxDifference(found, expected)).toBeLessThan(1e-4);
  });

  it("trains with SAM at rho 0.7, on a cosine that restarts every 5 epochs", async () => {
    const { training } = (await testForecaster(samformer, task)).network;
    expect(training.sharpnessRadius).toBe(0.7);
    const rates = [0, 1, 2, 3, 4, 5].map((epoch) => training.schedule(training.learningRate, { epoch }));
    expect(maxDifference(rates, [1e-3, 9.046e-4, 6.549e-4, 3.461e-4, 9.64e-5, 1e-3])).toBeLessThan(6e-8);
  });
});
