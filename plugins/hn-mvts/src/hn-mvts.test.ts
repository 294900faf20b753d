import { createRandom, InputError } from "@stratacast/core";
import { compileWithWeights, head, swapAxes, tf } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import dlinear from "@stratacast/plugin-dlinear";
import { describe, expect, it } from "vitest";
import hnMvts from "./index.js";

const task = { lookback: 8, horizon: 3, channels: 4 };
const batch = testBatch(task, 3);
const training = { epochs: 1, patience: 1, batchSize: 4, learningRate: 0.01 };
const pluginOf = (build) => defineNeuralPlugin({ name: "mine", options: { type: "object", properties: {} }, build });

async function wrapped(options = {}, { sizes = task, plugin = dlinear, inner = {}, ...context } = {}) {
  return testForecaster(hnMvts, sizes, options, { ...context, backbone: await testForecaster(plugin, sizes, inner) });
}

/** One head on the history, with whatever `more` adds to the network. */
const oneHead = (more = () => ({})) =>
  pluginOf(({ weights }) => {
    const last = head(weights.scope("last"), 8, 3);
    const forward = ({ history }) => ({ point: swapAxes(last.apply(swapAxes(history))) });
    return { forward, heads: [last], training, ...more(forward, last) };
  });

describe("hn-mvts", () => {
  it("gives DLinear's two heads one generator, which a further channel does not enlarge", async () => {
    const count = async (sizes) =>
      (await wrapped({ embeddingSize: 7, normalization: "revin" }, { sizes })).weights.count();
    expect(await count({ lookback: 336, horizon: 96, channels: 7 })).toBe(1_069_040);
    expect((await count({ ...task, channels: 9 })) - (await count({ ...task, channels: 8 }))).toBe(2 * 7 + 2);
  });

  it.each([
    { normalization: "revin", generatorStart: "pytorch" },
    { hiddenLayers: 0, embeddingStart: "random" },
  ])("with %j stores layers that forecast as the generator did, and loads them", async (options) => {
    const model = await wrapped(options);
    const before = await model.predict(batch);
    await model.network.afterFit();
    const loaded = await wrapped(options);
    await loaded.load(model.save());
    expect(maxDifference((await loaded.predict(batch)).point, before.point)).toBeLessThan(1e-5);
    expect(loaded.weights.count() - loaded.weights.scope("hn-mvts").count()).toBe(2 * 4 * 3 * (8 + 1));
  });

  it("is the backbone with shared heads when all embeddings of a head are equal", async () => {
    const model = await wrapped({ normalization: "none", generatorStart: "pytorch" });
    model.weights.get("season/embedding").data.fill(0.5);
    model.weights.get("trend/embedding").data.fill(-1);
    const { point } = await model.predict(batch);
    await model.network.afterFit();
    const bare = await testForecaster(dlinear, task);
    for (const weight of bare.weights.list())
      weight.data = model.weights.get(weight.name).data.slice(0, weight.data.length);
    expect(maxDifference((await bare.predict(batch)).point, point)).toBeLessThan(1e-5);
  });

  it("lets one channel's loss change the others' layers, but not their embeddings", async () => {
    const model = await wrapped();
    const targetMask = mapChannels(batch.target, (_, channel) => Number(channel === 0));
    const { gradients } = await lossGradients(model, { ...batch, targetMask });
    const embedding = gradients["season/embedding"].data;
    expect(Math.hypot(...embedding.subarray(0, 4))).toBeGreaterThan(0);
    expect(Math.hypot(...embedding.subarray(4))).toBe(0);
    const others = async () => pickChannels((await model.predict(batch)).point, [1, 2, 3]);
    const before = await others();
    for (const weight of model.weights.list())
      weight.data = weight.data.map((value, i) => value - 0.1 * gradients[weight.name].data[i]);
    expect(maxDifference(await others(), before)).toBeGreaterThan(0.01);
  });

  it("starts both heads' embeddings from the training rows alone", async () => {
    const windows = (seed) => testWindows(task, 0, 40, createRandom(seed).normal);
    const start = async (train, validation) => {
      const { network, weights } = await wrapped();
      await network.beforeFit(windows(train), windows(validation));
      expect(weights.get("trend/embedding").data).toEqual(weights.get("season/embedding").data);
      return weights.get("trend/embedding").data;
    };
    expect(await start(1, 2)).toEqual(await start(1, 3));
    expect(await start(1, 2)).not.toEqual(await start(3, 2));
  });

  it("beats shared heads on two groups of dynamics, with layers that are alike within a group", async () => {
    const random = createRandom(0);
    const state = [0, 0, 0, 0];
    const next = (_, channel) => {
      state[channel] = (channel < 2 ? 0.9 : -0.9) * state[channel] + 0.44 * random.normal();
      return state[channel];
    };
    const [train, validation] = [testWindows(task, 0, 700, next), testWindows(task, 700, 900, next)];
    const inner = { movingAverage: 3, learningRate: 0.01, epochs: 5 };
    const [bare, model] = [
      await testForecaster(dlinear, task, inner),
      await wrapped({ normalization: "none", learningRate: 0.01 }, { inner }),
    ];
    for (const forecaster of [bare, model]) await forecaster.fit(train, validation);
    expect(model.summary().details.validationLoss).toBeLessThan(0.8 * bare.summary().details.validationLoss);
    const layer = (channel) => model.weights.get("season/kernel").data.subarray(24 * channel, 24 * (channel + 1));
    const gap = (a, b) => Math.hypot(...layer(a).map((value, i) => value - layer(b)[i]));
    expect(2 * Math.max(gap(0, 1), gap(2, 3))).toBeLessThan(Math.min(gap(0, 2), gap(1, 3)));
  });

  it("normalises the target that a backbone reads, and restores all that it returns", async () => {
    const plugin = oneHead(() => ({
      forward: ({ history, target }) => ({
        point: target,
        quantiles: tf.stack([target, target], 3),
        reconstruction: history,
        seen: history,
      }),
    }));
    const { network, weights } = await wrapped({}, { plugin });
    const [history, target] = [batch.history, batch.target].map((array) => mapChannels(array, (v, c) => 5 * v + 9 * c));
    const found = await compileWithWeights(weights, network.forward).run({ history, target });
    const twice = [...target.data].flatMap((value) => [value, value]);
    expect(maxDifference(found.point, target)).toBeLessThan(1e-4);
    expect(maxDifference(found.quantiles, twice)).toBeLessThan(1e-4);
    expect(maxDifference(found.reconstruction, history)).toBeLessThan(1e-4);
    expect(Math.hypot(...found.seen.data) ** 2 / history.data.length).toBeCloseTo(1, 4);
  });

  it("does not normalise, and says so, for a backbone that prepares the raw history", async () => {
    const warnings = [];
    const plugin = oneHead(() => ({ prepare: () => ({}) }));
    const model = await wrapped({}, { plugin, warn: (message) => warnings.push(message) });
    expect(await model.predict(batch)).toEqual(
      await (await wrapped({ normalization: "none" }, { plugin })).predict(batch),
    );
    expect(warnings).toEqual([expect.stringContaining("hn-mvts.normalization=none")]);
  });

  it("trains at its own rate, whatever the backbone's", async () => {
    const windows = testWindows(task, 0, 60, createRandom(0).normal);
    const forecastAt = async (own, learningRate) => {
      const model = await wrapped({ learningRate: own }, { inner: { learningRate, epochs: 1 } });
      await model.fit(windows, windows);
      return (await model.predict(batch)).point;
    };
    const usual = await forecastAt(0.01, 0.001);
    expect(maxDifference(await forecastAt(0.01, 0.1), usual)).toBeLessThan(1e-5);
    expect(maxDifference(await forecastAt(0.001, 0.001), usual)).toBeGreaterThan(0.01);
  });

  it("keeps the backbone's schedule unless the rate is to be constant", async () => {
    const [kept] = (await wrapped()).network.training;
    expect(kept.schedule(1, { epoch: 3 })).toBe(0.25);
    expect((await wrapped({ constantRate: true })).network.training).toEqual([{ ...kept, schedule: undefined }]);
  });

  it("refuses a backbone with no head, or with one that is not applied per channel", async () => {
    await expect(wrapped({}, { plugin: oneHead(() => ({ heads: [] })) })).rejects.toThrow(InputError);
    const flat = oneHead((_, last) => ({
      forward: ({ history }) => ({ point: last.apply(tf.reshape(history, [-1, 8])) }),
    }));
    await expect((await wrapped({}, { plugin: flat })).predict(batch)).rejects.toThrow(/reads \[16, 8\]/);
  });
});
