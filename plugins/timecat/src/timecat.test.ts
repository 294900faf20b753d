import { createRandom } from "@stratacast/core";
import { compile, valueAndGradients } from "@stratacast/engine";
import { compileWithWeights, multiHeadAttention, narrow, tf, Weights } from "@stratacast/nn";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { globalUpdate, mixingBlock } from "./block.js";
import { groupMask, groupSizes } from "./grouping.js";
import timecat from "./index.js";

const task = { lookback: 24, horizon: 5, channels: 2 };
const tiny = { width: 8, hiddenWidth: 8, heads: 2, patchLength: 4, patchStride: 4, dropout: 0, batchSize: 6 };
const batch = testBatch(task, 6);
const largest = ({ data }) => Math.max(...data.map(Math.abs));

async function sizesOf(data, groups, patches) {
  const ratios = { data: Float32Array.from(data), shape: [data.length / groups, groups] };
  return [...(await compile((inputs) => ({ sizes: groupSizes(inputs.ratios, patches) })).run({ ratios })).sizes.data];
}

describe("groups", () => {
  it("take the ceiling of their share, and the last takes the rest", async () => {
    expect(await sizesOf([0.5, 0.5, 0.3, 0.7, 0.99, 0.01, 0, 1], 2, 12)).toEqual([6, 6, 4, 8, 11, 1, 1, 11]);
  });

  it.each([
    [1, 3],
    [3, 12],
    [5, 5],
  ])("are never empty and hold every patch, with %i groups of %i patches", async (groups, patches) => {
    const logits = tf.tensor(randomArray([200, groups], groups).data, [200, groups]);
    const sizes = await sizesOf(await tf.softmax(tf.mul(logits, 4)).data(), groups, patches);
    expect(sizes.every((size) => Number.isInteger(size) && size >= 1)).toBe(true);
    for (let start = 0; start < sizes.length; start += groups)
      expect(sizes.slice(start, start + groups).reduce((sum, size) => sum + size)).toBe(patches);
  });

  it("leave the sum of (size + 1)^2 pairs unmasked, the saving of equation 17", async () => {
    const { mask } = await compile(({ sizes }) => ({ mask: groupMask(sizes, 12) })).run({
      sizes: { data: Float32Array.of(6, 6, 4, 8), shape: [2, 2] },
    });
    const [even, uneven] = [0, 196].map((start) => mask.data.slice(start, start + 196).filter((v) => v === 0).length);
    expect([even, uneven]).toEqual([98, 25 + 81]);
    expect(1 - even / 144).toBeCloseTo(1 - (1 / 2 + 2 / 12 + 2 / 144), 12);
  });

  it("attend under the mask as each would alone", async () => {
    const weights = new Weights(createRandom(0));
    const attend = multiHeadAttention(weights, tiny);
    const members = [0, 3, 4, 1, 5, 2, 6, 7, 8];
    const { masked, apart } = await compileWithWeights(weights, ({ x }, pass) => {
      const pick = (tokens) => tf.gather(tokens, members, 1);
      const alone = tf.split(pick(x), [3, 2, 4], 1).map((group) => attend(group, pass));
      return {
        masked: pick(attend(x, pass, { bias: groupMask(tf.tensor([[2, 1, 3]]), 6) })),
        apart: tf.concat(alone, 1),
      };
    }).run({ x: randomArray([1, 9, 8], 1) });
    expect(maxDifference(masked, apart)).toBeLessThan(1e-5);
  });
});

describe("a mixing block", () => {
  it("carries a patch to another group's token in one block, and to its patches in two", async () => {
    const weights = new Weights(createRandom(0));
    const options = { ...tiny, groups: 2, globalMixing: "channels" };
    const [first, second] = [0, 1].map((index) => mixingBlock(weights.scope(index), options, 1));
    const { run } = compileWithWeights(weights, ({ x }, pass) => {
      const mask = groupMask(tf.tensor([[2, 3]]), 5);
      const once = first(x, mask, pass);
      const twice = second(once, mask, pass);
      return { token: narrow(once, 1, 2, 1), values: narrow(once, 1, 5, 3), laterValues: narrow(twice, 1, 5, 3) };
    });
    const x = randomArray([1, 8, 8], 1);
    const before = await run({ x });
    const after = await run({ x: mapChannels(x, (v, _, index) => (Math.floor(index / 8) === 3 ? -3 * v : v)) });
    expect(maxDifference(after.values, before.values)).toBe(0);
    expect(maxDifference(after.token, before.token)).toBeGreaterThan(1e-3);
    expect(maxDifference(after.laterValues, before.laterValues)).toBeGreaterThan(1e-4);
  });

  it("gives the group estimate a gradient without its value, and alpha its value without a gradient", async () => {
    const weights = new Weights(createRandom(0));
    const update = globalUpdate(weights, { width: 4, globalMixing: "channels" }, 3);
    const alpha = weights.get("alpha");
    const { run } = compileWithWeights(weights, ({ global, estimate, upstream }, pass) => {
      const loss = () => tf.sum(tf.mul(update(global, estimate, pass), upstream));
      const [toEstimate, toGlobal, toAlpha] = valueAndGradients(loss, [estimate, global, alpha.value]).gradients;
      return { output: update(global, estimate, pass), toEstimate, toGlobal, toAlpha };
    });
    const [global, estimate, upstream, other] = [1, 2, 3, 4].map((seed) => randomArray([2, 3, 4], seed));
    const withAlpha = await run({ global, estimate, upstream });
    alpha.data.fill(0);
    const without = await run({ global, estimate, upstream });

    expect((await run({ global, estimate: other, upstream })).output).toEqual(without.output);
    expect(largest(without.toEstimate)).toBeGreaterThan(0.1);
    expect(without.toEstimate).toEqual(without.toGlobal);
    expect(withAlpha.toEstimate).toEqual(without.toEstimate);
    const product = estimate.data.reduce((sum, value, i) => sum + value * upstream.data[i], 0);
    expect(withAlpha.toAlpha.data[0]).toBeCloseTo(product, 4);
  });
});

describe("timecat", () => {
  it.each([
    [{ width: 128, hiddenWidth: 256, heads: 8 }, 459_666],
    [{ width: 32, hiddenWidth: 64, heads: 4 }, 66_450],
  ])("with %o has %i parameters at 96 to 96 on 7 channels", async (options, count) => {
    const { weights } = await testForecaster(timecat, { lookback: 96, horizon: 96, channels: 7 }, options);
    expect(weights.count()).toBe(count);
  });

  it("groups each window in its own way, whatever its batch", async () => {
    const forecaster = await testForecaster(timecat, task, tiny);
    const windows = testWindows(task, 0, 40, createRandom(1).normal);
    const router = forecaster.weights.get("router/kernel");
    router.data = randomArray(router.shape, 1).data;
    const together = windows.batch([0, 2, 4, 6, 8, 10]);
    const { groupSizes: sizes } = await forecaster.explain(together);
    expect(new Set(sizes.data.filter((_, i) => i % 2 === 0)).size).toBeGreaterThan(2);
    const { point } = await forecaster.predict(together);
    for (const [place, id] of together.ids.entries()) {
      const alone = await forecaster.predict(windows.batch([id]));
      expect(maxDifference(alone.point, point.data.subarray(10 * place, 10 * place + 10))).toBeLessThan(1e-5);
    }
  });

  it("trains its router only through the surrogate, which changes no forecast", async () => {
    const [learning, literal] = await Promise.all(
      [true, false].map((routerGradient) => testForecaster(timecat, task, { ...tiny, blocks: 1, routerGradient })),
    );
    expect(largest((await lossGradients(learning, batch)).gradients["router/kernel"])).toBeGreaterThan(1e-5);
    expect((await lossGradients(literal, batch)).gradients["router/kernel"]).toBeUndefined();
    expect(maxDifference((await learning.predict(batch)).point, (await literal.predict(batch)).point)).toBe(0);
  });

  it.each([
    ["channels", 2, true],
    ["channels", 1, false],
    ["features", 2, false],
  ])("mixing along %s in %i blocks, passes data between channels: %s", async (globalMixing, blocks, passes) => {
    const forecaster = await testForecaster(timecat, task, { ...tiny, globalMixing, blocks });
    forecaster.weights.get("router/kernel").data.fill(0);
    const second = async (history) => pickChannels((await forecaster.predict({ ...batch, history })).point, [1]);
    const changed = mapChannels(batch.history, (v, channel) => (channel === 0 ? v * v : v));
    expect(maxDifference(await second(changed), await second(batch.history)) > 1e-5).toBe(passes);
  });

  it("is skipped where a group would be empty", () => {
    const reason = (groups) => timecat.skip({ groups, patchLength: 16, patchStride: 8 }, { lookback: 7 });
    expect(reason(2)).toBeUndefined();
    expect(reason(3)).toMatch(/fewer patches \(2\) than groups \(3\)/);
  });
});
