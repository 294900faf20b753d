import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import deepboots from "./index.js";

const task = { lookback: 6, horizon: 4, channels: 3, calendar: true };
const small = { blocks: 2, width: 4, hiddenWidth: 5, heads: 2 };
const batch = testBatch(task, 1);
const forecast = async (forecaster, changes = {}) => (await forecaster.predict({ ...batch, ...changes })).point;

const sum = (values) => values.reduce((a, b) => a + b, 0);
const columns = ({ data, shape: [, rows, width] }) =>
  Array.from({ length: width }, (_, c) => Array.from({ length: rows }, (_, t) => data[t * width + c]));
function moments(row) {
  const mean = sum(row) / row.length;
  return { mean, deviation: Math.sqrt(sum(row.map((v) => (v - mean) ** 2)) / row.length + 1e-5) };
}
const standardized = (row) => row.map((v) => (v - moments(row).mean) / moments(row).deviation);
/** By the midpoint rule. */
const normalCdf = (x) =>
  0.5 +
  (x / 2000 / Math.sqrt(2 * Math.PI)) *
    sum(Array.from({ length: 2000 }, (_, i) => Math.exp(-((((i + 0.5) * x) / 2000) ** 2) / 2)));

/** The forward pass in float64, one token at a time. */
function plainForecast(weights, attention) {
  const at = (name) => weights.get(name).data;
  const dense = (name, x) =>
    [...at(`${name}/bias`)].map(
      (b, j, { length }) => b + sum(x.map((v, i) => v * at(`${name}/kernel`)[i * length + j])),
    );
  const norm = (name, x) => standardized(x).map((v, i) => v * at(`${name}/scale`)[i] + at(`${name}/shift`)[i]);
  const gated = (name, x) => dense(`${name}/value`, x).map((v, i) => v / (1 + Math.exp(-dense(`${name}/gate`, x)[i])));
  const minus = (a, b) => a.map((v, i) => v - b[i]);
  function attend(name, token, tokens) {
    const query = dense(`${name}/query`, token);
    const mixed = query.map((_, feature) => {
      const head = feature < 2 ? [0, 1] : [2, 3];
      const scores = tokens.map((other) =>
        Math.exp(sum(head.map((i) => query[i] * dense(`${name}/key`, other)[i])) / Math.SQRT2),
      );
      return sum(tokens.map((other, t) => scores[t] * dense(`${name}/value`, other)[feature])) / sum(scores);
    });
    return dense(`${name}/output`, mixed);
  }

  const channels = columns(batch.history);
  let tokens = [...channels.map(standardized), ...columns(batch.calendar.history)].map((row) => dense("embed", row));
  const totals = tokens.map(() => [0, 0, 0, 0]);
  for (const block of ["block0", "block1"]) {
    tokens = tokens.map((token, t, all) => {
      const a = attention ? attend(`${block}/attention`, token, all) : [];
      const u = norm(`${block}/firstNorm`, attention ? minus(token, a) : token);
      const f = dense(
        `${block}/contract`,
        dense(`${block}/expand`, u).map((v) => (attention ? v * normalCdf(v) : Math.max(v, 0))),
      );
      totals[t] = minus(gated(`${block}/outputStream`, [...a, ...f]), totals[t]);
      return norm(`${block}/secondNorm`, gated(`${block}/inputStream`, minus(u, f)));
    });
  }
  return [0, 1, 2, 3].flatMap((step) =>
    channels.map(moments).map(({ mean, deviation }, c) => mean + deviation * totals[c][step]),
  );
}

describe("deepboots", () => {
  it.each([
    [{ blocks: 2, width: 512, hiddenWidth: 2048, attention: false }, 5_500_800],
    [{ blocks: 2, width: 512, hiddenWidth: 2048 }, 7_798_656],
    [{ blocks: 2, hiddenWidth: 128, attention: false }, 195_072],
    [{ blocks: 2, hiddenWidth: 128 }, 376_320],
    [{}, 656_960],
  ])("with %o has %i parameters", async (options, count) => {
    expect((await testForecaster(deepboots, { lookback: 96, horizon: 96, channels: 7 }, options)).weights.count()).toBe(
      count,
    );
  });

  it("alternates the signs of its blocks' forecasts", async () => {
    const forecaster = await testForecaster(deepboots, task, { ...small, blocks: 3 });
    [2, 4, 8].forEach((bias, block) => {
      const stream = forecaster.weights.scope(`block${block}/outputStream`);
      for (const { data } of stream.list()) data.fill(0);
      stream.get("value/bias").data.fill(bias);
    });
    const found = await forecast(forecaster);
    const levels = columns(batch.history).map(moments);
    expect(
      maxDifference(
        found,
        mapChannels(found, (_, c) => levels[c].mean + 3 * levels[c].deviation),
      ),
    ).toBeLessThan(1e-5);
  });

  it("explains a forecast as the sum of its signed blocks", async () => {
    const forecaster = await testForecaster(deepboots, task, { ...small, blocks: 3 });
    const { blockForecasts } = await forecaster.explain(batch);
    expect(blockForecasts.shape).toEqual([1, 3, 3, 4]);
    const found = await forecast(forecaster);
    const levels = columns(batch.history).map(moments);
    const total = (c, step) => sum([0, 1, 2].map((block) => blockForecasts.data[(block * 3 + c) * 4 + step]));
    const rebuilt = mapChannels(found, (_, c, i) => levels[c].mean + levels[c].deviation * total(c, Math.floor(i / 3)));
    expect(maxDifference(found, rebuilt)).toBeLessThan(1e-5);
  });

  describe.each([true, false])("with attention %s", (attention) => {
    it("matches a plain loop", async () => {
      const forecaster = await testForecaster(deepboots, task, { ...small, attention });
      for (const [seed, weight] of forecaster.weights.list().entries())
        weight.data = randomArray(weight.shape, seed).data.map((v) => v / 2);
      expect(maxDifference(await forecast(forecaster), plainForecast(forecaster.weights, attention))).toBeLessThan(
        1e-4,
      );
    });

    it("reads other channels and the calendar only through attention", async () => {
      const forecaster = await testForecaster(deepboots, task, { ...small, attention });
      const first = async (changes) => pickChannels(await forecast(forecaster, changes), [0]);
      const history = mapChannels(batch.history, (v, c) => (c === 1 ? v * v : v));
      const calendar = { ...batch.calendar, history: randomArray([1, 6, 4], 9) };
      for (const changes of [{ history }, { calendar }])
        expect(maxDifference(await first(changes), await first()) > 1e-6).toBe(attention);
    });

    it("follows a permutation or an affine map of the channels", async () => {
      const forecaster = await testForecaster(deepboots, task, { ...small, attention });
      for (const map of [
        (array) => pickChannels(array, [2, 0, 1]),
        (array) => mapChannels(array, (v, c) => (c === 1 ? 3 * v - 2 : v)),
      ]) {
        expect(
          maxDifference(await forecast(forecaster, { history: map(batch.history) }), map(await forecast(forecaster))),
        ).toBeLessThan(1e-3);
      }
    });
  });

  it("sends a gradient to every weight but the last block's input stream", async () => {
    const forecaster = await testForecaster(deepboots, task, { ...small, blocks: 3 });
    const { gradients } = await lossGradients(forecaster, batch);
    const names = forecaster.weights.list().map(({ name }) => name);
    expect(names.filter((name) => !gradients[name])).toEqual(
      names.filter((name) => /^block2\/(inputStream|secondNorm)/.test(name)),
    );
    for (const block of [0, 1, 2])
      expect(gradients[`block${block}/outputStream/gate/kernel`].data.some((g) => g !== 0)).toBe(true);
  });

  it("can drop its gates and give its blocks another output width", async () => {
    const forecaster = await testForecaster(deepboots, task, { ...small, gates: false, blockOutputs: 7 });
    expect(forecaster.weights.list().filter(({ name }) => name.includes("gate"))).toEqual([]);
    expect(forecaster.weights.get("align/kernel").shape).toEqual([7, 4]);
    expect((await forecast(forecaster)).shape).toEqual([1, 4, 3]);
  });

  it("halves its learning rate after the second epoch", async () => {
    const { training } = (await testForecaster(deepboots, task, small)).network;
    expect([0, 1, 2, 3].map((epoch) => training.schedule(8, { epoch }))).toEqual([8, 8, 4, 2]);
  });
});
