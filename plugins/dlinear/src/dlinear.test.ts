import { createRandom } from "@stratacast/core";
import {
  mapChannels,
  maxDifference,
  randomArray,
  sensitivities,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import dlinear from "./index.js";

const task = { lookback: 6, horizon: 4, channels: 3 };
const batch = testBatch(task, 2);
const sum = (values) => values.reduce((a, b) => a + b);
/** The history behind the forecast value at `index`. */
const historyOf = (index) =>
  Array.from({ length: 6 }, (_, t) => batch.history.data[(Math.floor(index / 12) * 6 + t) * 3 + (index % 3)]);

describe("dlinear", () => {
  it.each([
    [false, 18_624],
    [true, 7 * 18_624],
  ])("at 96 to 96 (individual: %s) has %i parameters", async (individual, count) => {
    const { weights } = await testForecaster(dlinear, { lookback: 96, horizon: 96, channels: 7 }, { individual });
    expect(weights.count()).toBe(count);
  });

  it("returns the window's mean while untrained, if its biases are zero", async () => {
    const forecaster = await testForecaster(dlinear, task);
    for (const part of ["season", "trend"]) forecaster.weights.get(`${part}/bias`).data.fill(0);
    const { point } = await forecaster.predict(batch);
    expect(
      maxDifference(
        point,
        mapChannels(point, (_, __, index) => sum(historyOf(index)) / 6),
      ),
    ).toBeLessThan(1e-6);
  });

  it.each([false, true])("sums a map of the trend and a map of the rest (individual: %s)", async (individual) => {
    const forecaster = await testForecaster(dlinear, task, { movingAverage: 3, individual });
    const { weights } = forecaster;
    for (const [seed, weight] of weights.list().entries()) weight.data = randomArray(weight.shape, seed).data;
    const found = await forecaster.explain(batch);
    const expected = (part) =>
      mapChannels(batch.target, (_, channel, index) => {
        const [x, step, own] = [historyOf(index), Math.floor(index / 3) % 4, individual ? channel : 0];
        const trend = x.map((value, t) => ((x[t - 1] ?? value) + value + (x[t + 1] ?? value)) / 3);
        const values = part === "trend" ? trend : x.map((value, t) => value - trend[t]);
        const [kernel, bias] = weights
          .scope(part)
          .list()
          .map(({ data }) => data);
        return bias[own * 4 + step] + sum(values.map((value, t) => value * kernel[(own * 6 + t) * 4 + step]));
      });
    for (const part of ["season", "trend"]) expect(maxDifference(found[part], expected(part))).toBeLessThan(1e-5);
    const total = found.season.data.map((value, i) => value + found.trend.data[i]);
    expect(maxDifference((await forecaster.predict(batch)).point, total)).toBeLessThan(1e-5);
    expect(await sensitivities(forecaster, batch)).toMatchObject({ toOtherChannels: 0, toOtherWindows: 0 });
  });

  it("trains down to the error of least squares, and no lower", async () => {
    const small = { lookback: 2, horizon: 1, channels: 1 };
    const { normal } = createRandom(1);
    const series = [0];
    while (series.length < 200) series.push(0.5 - 0.7 * series.at(-1) + 0.3 * normal());
    const windows = testWindows(small, 0, 200, (row) => series[row]);
    const forecaster = await testForecaster(dlinear, small, { learningRate: 0.05, batchSize: 4 });
    await forecaster.fit(windows, windows);

    // The residual of the target after the constant and both inputs are projected out of it.
    const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
    const without = (a, b) => a.map((value, i) => value - (b[i] * dot(a, b)) / dot(b, b));
    const columns = [new Array(198).fill(1), ...[0, 1, 2].map((lag) => series.slice(lag, lag + 198))];
    const basis = [];
    for (const column of columns) basis.push(basis.reduce(without, column));
    const residual = basis.at(-1);
    const ratio = forecaster.summary().details.validationLoss / (dot(residual, residual) / 198);
    expect(ratio).toBeGreaterThan(1 - 1e-5);
    expect(ratio).toBeLessThan(1.01);
  });

  it("forecasts through its heads as a wrapper leaves them", async () => {
    const forecaster = await testForecaster(dlinear, { ...task, horizon: 6 });
    for (const head of forecaster.network.heads) head.apply = (x) => x;
    expect(maxDifference((await forecaster.predict(batch)).point, batch.history)).toBeLessThan(1e-6);
  });
});
