import { createRandom } from "@stratacast/core";
import { compileWithWeights, tf, Weights } from "@stratacast/nn";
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
import { EXPERTS } from "./experts.js";
import plugin from "./index.js";
import { relationLayer } from "./relation.js";
import { memoryRouter } from "./router.js";

const task = { lookback: 8, horizon: 3, channels: 2, period: 5 };
const tiny = { layers: 1, width: 4, patchLength: 4, patchStride: 4, dropout: 0, batchSize: 3 };
const batch = testBatch(task, 3);
const rowsOf = ({ data, shape }) =>
  Array.from({ length: data.length / shape.at(-1) }, (_, i) => [
    ...data.slice(i * shape.at(-1), (i + 1) * shape.at(-1)),
  ]);

describe("dynamic-tmoe", () => {
  it("has the parameters of Table 5 in the code's layout, and more with a relation layer in every expert", async () => {
    const count = async (relations) => {
      const options = { layers: 2, width: 128, patchLength: 48, patchStride: 12, relations };
      return (
        await testForecaster(plugin, { lookback: 96, horizon: 96, channels: 7, period: 24 }, options)
      ).weights.count();
    };
    expect(await count("drift")).toBe(3_496_996);
    expect(await count("all")).toBe(3_496_996 + 2 * 4 * (128 ** 2 + 3 * 128 + 24 * 49 + 4 * 49 + 3 * 7));
  });

  it("routes each token to 3 experts of the pool, and trains no empty slot", async () => {
    const forecaster = await testForecaster(plugin, task, { ...tiny, relations: "none" });
    forecaster.weights.get("layer0/router/drift/contract/bias").data.fill(5);
    forecaster.weights.get("layer0/active").data[5] = 1;
    const { gates } = await forecaster.explain(batch);
    expect(gates.shape).toEqual([3, 1, 2, 3, 7]);
    for (const row of rowsOf(gates)) {
      expect(row.filter((gate) => gate > 0)).toHaveLength(3);
      expect(row.reduce((sum, gate) => sum + gate)).toBeCloseTo(1, 5);
      expect([row[4], row[5] > 0.9, row[6]]).toEqual([0, true, 0]);
    }
    const { gradients } = await lossGradients(forecaster, batch);
    const trained = [4, 5, 6].map((slot) => Object.keys(gradients).some((name) => name.includes(`expert${slot}/`)));
    expect(trained).toEqual([false, true, false]);
    expect([...gradients["layer0/router/drift/contract/bias"].data].map((slope) => slope !== 0)).toEqual(trained);
  });

  it.each(["all", "none"])(
    "with relations %s, reads other channels and the phase only through them",
    async (relations) => {
      const forecaster = await testForecaster(plugin, task, {
        ...tiny,
        relations,
        driftSlots: 0,
        headPerChannel: true,
      });
      const second = async (changes) => pickChannels((await forecaster.predict({ ...batch, ...changes })).point, [1]);
      const moves = async (changes) => maxDifference(await second(changes), await second({})) > 1e-5;
      expect(await moves({ history: mapChannels(batch.history, (v, c) => (c === 0 ? v * v : v)) })).toBe(
        relations === "all",
      );
      expect(await moves({ origins: batch.origins.map((origin) => origin + 1) })).toBe(relations === "all");
      expect(await moves({ origins: batch.origins.map((origin) => origin + 5) })).toBe(false);
    },
  );

  it("is skipped where its relation matrices would not fit in memory", () => {
    const options = { ...tiny, batchSize: 64, driftSlots: 3, relations: "all" };
    expect(plugin.skip(options, { lookback: 96, channels: 21 })).toBeUndefined();
    expect(plugin.skip(options, { lookback: 96, channels: 862 })).toMatch(/862 channels.*relations to none/);
    expect(plugin.skip({ ...options, relations: "none" }, { lookback: 96, channels: 862 })).toBeUndefined();
  });
});

describe("the router", () => {
  function router(topK, bankSize = 2) {
    const weights = new Weights(createRandom(0));
    const { route, bank } = memoryRouter(weights, { width: 4, topK, driftSlots: 1, bankSize, dropout: 0 });
    const { run } = compileWithWeights(weights, ({ tokens }, pass) => route(tokens, tf.tensor([1, 1, 1, 1, 0]), pass));
    return { weights, bank, gatesOf: async (tokens) => rowsOf((await run({ tokens })).gates) };
  }
  const tokens = randomArray([4, 1, 1, 4], 1);

  it("lets a token change later gates, and no earlier one", async () => {
    const { gatesOf } = router(3);
    const before = await gatesOf(tokens);
    const after = await gatesOf(mapChannels(tokens, (v, _, index) => (Math.floor(index / 4) === 1 ? -v : v)));
    expect(before.map((row, patch) => maxDifference(row, after[patch]) > 0)).toEqual([false, true, true, true]);
  });

  it("is changed by its bank once that holds a state, and keeps the newest", async () => {
    const { weights, bank, gatesOf } = router(3);
    const empty = await gatesOf(tokens);
    expect(empty).toEqual(await router(3, 0).gatesOf(tokens));
    const states = [2, 3, 4].map((seed) => randomArray([8], seed).data);
    bank.store(states[0]);
    expect(maxDifference((await gatesOf(tokens)).flat(), empty.flat())).toBeGreaterThan(1e-3);
    bank.store(states[1]);
    bank.store(states[2]);
    expect([...weights.get("bank/states").data]).toEqual([...states[2], ...states[1]]);
  });

  it("breaks ties towards the earlier expert, and never reaches outside the pool", async () => {
    for (const [topK, expected] of [
      [2, [0.5, 0.5, 0, 0, 0]],
      [9, [0.25, 0.25, 0.25, 0.25, 0]],
    ]) {
      const { weights, gatesOf } = router(topK);
      weights.get("base/contract/kernel").data.fill(0);
      expect((await gatesOf(tokens))[0]).toEqual(expected);
    }
  });
});

describe("against plain loops", () => {
  const range = (length, value) => Array.from({ length }, (_, i) => value(i));
  const sum = (length, term) => range(length, term).reduce((total, value) => total + value, 0);
  const weights = new Weights(createRandom(0));
  function affine(name, x) {
    const [kernel, bias] = ["kernel", "bias"].map((part) => weights.get(`${name}/${part}`).data);
    return range(bias.length, (j) => bias[j] + sum(x.length, (i) => x[i] * kernel[i * bias.length + j]));
  }
  function normalized(x) {
    const centred = x.map((value) => value - sum(x.length, (i) => x[i]) / x.length);
    return centred.map((value) => value / Math.sqrt(sum(x.length, (i) => centred[i] ** 2) / x.length + 1e-5));
  }
  const gelu = (x) => [...tf.erf(x.map((v) => v / Math.SQRT2)).dataSync()].map((erf, i) => (x[i] * (1 + erf)) / 2);
  const [N, D] = [9, 3];
  const x = rowsOf(randomArray([N, D], 1));

  const PLAIN = {
    trend: () =>
      range(N, (n) => {
        const pooled = range(D, (d) => sum(13, (k) => x[n + k - 6]?.[d] ?? 0) / 13);
        return affine("trend/contract", gelu(affine("trend/expand", pooled)));
      }),
    seasonality() {
      const waves = (n, bin) => [Math.cos, Math.sin].map((wave) => wave((-2 * Math.PI * n * bin) / N) / Math.sqrt(N));
      const spectrum = range(4, (bin) => {
        const parts = [0, 1].flatMap((part) => range(D, (d) => sum(N, (n) => x[n][d] * waves(n, bin)[part])));
        return affine("seasonality/filter/contract", affine("seasonality/filter/expand", parts).map(Math.tanh));
      });
      return range(N, (n) => {
        const term = (bin, d) => (bin ? 2 : 1) * sum(2, (part) => spectrum[bin][part * D + d] * waves(n, bin)[part]);
        const angles = affine(
          "seasonality/angles",
          range(D, (d) => sum(4, (bin) => term(bin, d))),
        );
        const periodic = angles.map((angle, i) => (i < D ? Math.sin(angle) : Math.cos(angle)));
        return affine("seasonality/output", affine("seasonality/waves", periodic));
      });
    },
    fluctuation() {
      const gated = (input, dilation) =>
        range(N, (n) => {
          const taps = [-dilation, 0, dilation].flatMap((shift) => input[n + shift] ?? [0, 0, 0]);
          const both = affine(`fluctuation/dilation${dilation}`, taps);
          return range(D, (d) => both[d] / (1 + Math.exp(-both[D + d])));
        });
      return gated(gated(x, 2), 1).map((row, n) => normalized(row.map((value, d) => value + x[n][d])));
    },
  };

  it.each(Object.keys(PLAIN))("the %s expert agrees", async (kind) => {
    const expert = EXPERTS[kind](weights.scope(kind), D, 0);
    const { y } = await compileWithWeights(weights, ({ tokens }, pass) => ({ y: expert(tokens, pass) })).run({
      tokens: randomArray([N, 1, 1, D], 1),
    });
    expect(maxDifference(y, PLAIN[kind]().flat())).toBeLessThan(1e-5);
  });

  it("the relation layer agrees", async () => {
    const relate = relationLayer(weights.scope("relation"), { width: D, channels: N, cycle: 2, dropout: 0 });
    const { y } = await compileWithWeights(weights, ({ tokens }, pass) => ({
      y: relate(tokens, tf.tensor([[[0, 1]]]), pass),
    })).run({ tokens: randomArray([1, 1, N, D], 1) });
    const usual = rowsOf({ data: weights.get("relation/prototypes").data.slice(N * N), shape: [N, N] });
    const expected = x.flatMap((own, i) => {
      const cosines = x.map((other) => sum(D, (d) => own[d] * other[d]) / (Math.hypot(...own) * Math.hypot(...other)));
      const surprise = affine(
        "relation/correction/expand",
        range(N, (j) => cosines[j] - usual[i][j]),
      );
      const correction = affine("relation/correction/contract", gelu(surprise));
      const mixed = range(D, (d) => sum(N, (j) => (usual[i][j] + correction[j]) * x[j][d]));
      return normalized(affine("relation/output", mixed)).map((value, d) => own[d] + value);
    });
    expect(maxDifference(y, expected)).toBeLessThan(1e-4);
  });
});
