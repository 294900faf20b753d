import { init } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { lossGradients, maxDifference, testForecaster, testWindows } from "@stratacast/nn/testing";
import dlinear from "@stratacast/plugin-dlinear";
import { describe, expect, it } from "vitest";
import reld from "./index.js";

const task = { lookback: 8, horizon: 4, channels: 2 };
const stepped = (row, channel) => Math.sin(row / (2 + channel)) + (row >= 60 + 30 * channel ? 3 : 0);
const train = testWindows(task, 0, 150, stepped);
const idsOf = ({ count }) => Int32Array.from({ length: count }, (_, id) => id);

async function wrapped(options = {}, plugin = dlinear, backboneOptions = {}) {
  return testForecaster(reld, task, options, { backbone: await testForecaster(plugin, task, backboneOptions) });
}

/** By channel, then by window. */
async function weightsFor(windows, options, validation = train) {
  const { network } = await wrapped(options);
  await network.beforeFit(windows, validation);
  const weights = [...network.lossWeights({ ids: idsOf(windows) })];
  return [0, 1].map((channel) => weights.filter((_, index) => index % 2 === channel));
}

describe("reld", () => {
  it.each(["welch", "kpss", "hotelling"])("with %s gives weights that average 1 in each channel", async (statistic) => {
    for (const weights of await weightsFor(train, { statistic, bins: 20 })) {
      expect(weights.reduce((sum, weight) => sum + weight) / train.count).toBeCloseTo(1, 5);
      expect(Math.min(...weights)).toBeLessThan(0.7);
    }
  });

  it("weighs a channel by its own training rows alone", async () => {
    const [first, second] = await weightsFor(train);
    const changed = testWindows(task, 0, 150, (row, channel) => (channel ? row % 5 : stepped(row, 0)));
    const [sameFirst, newSecond] = await weightsFor(changed, {}, changed);
    expect(sameFirst).toEqual(first);
    expect(newSecond).not.toEqual(second);
  });

  it("numbers the windows of a panel series by series, with none across two", async () => {
    const parts = [testWindows(task, 0, 70, stepped), testWindows(task, 80, 150, stepped)];
    const panel = { count: parts[0].count + parts[1].count, segments: parts.flatMap(({ segments }) => segments) };
    const inverse = { weighting: "inverse" };
    const [whole] = await weightsFor(train, inverse);
    const [found] = await weightsFor(panel, inverse);
    expect(maxDifference(found, [...whole.slice(0, 59), ...whole.slice(80)])).toBeLessThan(1e-6);
  });

  it("scales the gradient of each shuffled window and channel, on top of the backbone's own weights", async () => {
    const outputs = defineNeuralPlugin({
      name: "outputs",
      options: { type: "object", properties: {} },
      build({ weights }) {
        const point = weights.add("point", [3, 4, 2], init.normal(1));
        return {
          forward: () => ({ point: point.value }),
          lossWeights: () => new Float32Array(6).fill(5),
          training: [],
        };
      },
    });
    const forecaster = await wrapped({}, outputs);
    await forecaster.network.beforeFit(train, train);
    const [ids, weights] = [[82, 3, 52], await weightsFor(train)];
    const batch = train.batch(ids);
    const expected = forecaster.weights.get("point").data.map((value, i) => {
      return (2 * 5 * weights[i % 2][ids[Math.floor(i / 8)]] * (value - batch.target.data[i])) / 24;
    });
    expect(maxDifference((await lossGradients(forecaster, batch)).gradients.point, expected)).toBeLessThan(1e-5);
  });

  it("trains exactly as the bare backbone where all weights are 1", async () => {
    const ramp = testWindows(task, 0, 100, (row, channel) => row / 64 - channel);
    const models = [await testForecaster(dlinear, task, { epochs: 2 }), await wrapped({}, dlinear, { epochs: 2 })];
    for (const model of models) await model.fit(ramp, ramp);
    expect(models[1].summary().details.lossWeights).toEqual({ least: 1, most: 1 });
    expect(models[1].save()).toEqual(models[0].save());
  });

  it("lowers the error on clean windows when training has rare level shifts", async () => {
    const clean = (row, channel) => Math.sin((2 * Math.PI * row) / 8 + channel);
    const shifted = testWindows(task, 0, 600, (row, channel) => clean(row, channel) + (row % 200 >= 185 ? 5 : 0));
    const unseen = testWindows(task, 600, 640, clean);
    const batch = unseen.batch(idsOf(unseen));
    const options = { movingAverage: 3, learningRate: 0.02, epochs: 4 };
    const errorOf = async (model) => {
      await model.fit(shifted, shifted);
      return Math.hypot(...(await model.predict(batch)).point.data.map((value, i) => value - batch.target.data[i]));
    };
    const bare = await errorOf(await testForecaster(dlinear, task, options));
    expect(await errorOf(await wrapped({}, dlinear, options))).toBeLessThan(0.8 * bare);
  });

  it("skips Hotelling's statistic where a window has too few rows for the channels", () => {
    expect(reld.skip({ statistic: "hotelling" }, { ...task, channels: 11 })).toContain("reld.statistic=welch");
    expect(reld.skip({ statistic: "hotelling" }, { ...task, channels: 10 })).toBeUndefined();
    expect(reld.skip({ statistic: "welch" }, { ...task, channels: 11 })).toBeUndefined();
  });
});
