import { createRandom } from "@stratacast/core";
import { compileWithWeights, Weights } from "@stratacast/nn";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  randomArray,
  sensitivities,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import timemixer from "./index.js";
import { seasonMixing, trendMixing } from "./mixing.js";

const task = { lookback: 13, horizon: 5, channels: 3, calendar: true };
const batch = testBatch(task, 2);
const tiny = { scales: 3, layers: 1, width: 4, hiddenWidth: 6, movingAverage: 5 };
const sum = (values) => values.reduce((a, b) => a + b);

describe("timemixer", () => {
  it("at its published size has 75,433 parameters", async () => {
    const options = { layers: 2, width: 16, hiddenWidth: 32 };
    const { weights } = await testForecaster(timemixer, { ...task, lookback: 96, horizon: 96, channels: 7 }, options);
    expect(weights.count()).toBe(75_433);
  });

  it.each([
    ["a season reaches coarser scales and no finer one", seasonMixing, ["012", "12", "2"]],
    ["a trend reaches finer scales and no coarser one", trendMixing, ["0", "01", "012"]],
  ])("%s", async (_, mixing, reached) => {
    const lengths = [8, 4, 2];
    const weights = new Weights(createRandom(0));
    const mix = mixing(weights, lengths);
    const { run } = compileWithWeights(weights, (x, pass) => ({ ...mix([x[0], x[1], x[2]], pass) }));
    const scales = { ...lengths.map((length) => randomArray([2, 3, length], length)) };
    const before = await run(scales);
    for (const [scale, length] of lengths.entries()) {
      const after = await run({ ...scales, [scale]: randomArray([2, 3, length], 99) });
      expect([0, 1, 2].filter((i) => maxDifference(after[i], before[i]) > 0).join("")).toBe(reached[scale]);
    }
  });

  it("follows level and scale, and reads no other channel and no other window's values or calendar", async () => {
    const found = await sensitivities(await testForecaster(timemixer, task, tiny), batch);
    expect(found).toMatchObject({ toOtherChannels: 0, toOtherWindows: 0 });
    expect(found.toLevelAndScale).toBeLessThan(1e-3);
  });

  it("with its block silenced, embeds each scale, forecasts every feature, weighs them and sums the scales", async () => {
    const forecaster = await testForecaster(timemixer, task, tiny);
    const values = (name) => [...forecaster.weights.get(name).data];
    for (const { data } of forecaster.weights.scope("block0/feedForward/contract").list()) data.fill(0);
    const moments = (x) => {
      const mean = sum(x) / x.length;
      return [mean, Math.sqrt(sum(x.map((value) => (value - mean) ** 2)) / x.length + 1e-5)];
    };
    const expected = mapChannels(batch.target, (_, channel, index) => {
      const [window, step] = [Math.floor(index / 15), Math.floor(index / 3) % 5];
      const x = Array.from({ length: 13 }, (_, t) => batch.history.data[(window * 13 + t) * 3 + channel]);
      const forecasts = [13, 6, 3].map((length, scale) => {
        const size = 2 ** scale;
        const pooled = Array.from({ length }, (_, t) => sum(x.slice(t * size, (t + 1) * size)) / size);
        const [mean, deviation] = moments(pooled);
        const feature = (t, f) =>
          sum(
            [0, 1, 2].map(
              (tap) => ((pooled.at((t + tap - 1) % length) - mean) / deviation) * values("values/kernel")[tap * 4 + f],
            ),
          ) +
          sum(
            [0, 1, 2, 3].map(
              (j) =>
                batch.calendar.history.data[(window * 13 + t * size) * 4 + j] * values("calendar/kernel")[j * 4 + f],
            ),
          );
        const ahead = (f) =>
          values(`head${scale}/bias`)[step] +
          sum(pooled.map((_, t) => feature(t, f) * values(`head${scale}/kernel`)[t * 5 + step]));
        return values("projection/bias")[0] + sum(values("projection/kernel").map((weight, f) => weight * ahead(f)));
      });
      const [mean, deviation] = moments(x);
      return mean + deviation * sum(forecasts);
    });
    expect(maxDifference((await forecaster.predict(batch)).point, expected)).toBeLessThan(1e-5);
  });

  it("moves every weight in training", async () => {
    const forecaster = await testForecaster(timemixer, task, tiny);
    const { gradients } = await lossGradients(forecaster, batch);
    expect(forecaster.weights.list().filter(({ name }) => !gradients[name]?.data.some(Boolean))).toEqual([]);
  });

  it("drops the scales that a short lookback cannot fill", async () => {
    const short = { lookback: 3, horizon: 5, channels: 1 };
    const { scaleForecasts } = await (await testForecaster(timemixer, short)).explain(testBatch(short, 2));
    expect(scaleForecasts.shape).toEqual([2, 2, 1, 5]);
  });
});
