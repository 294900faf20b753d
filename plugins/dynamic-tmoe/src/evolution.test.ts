import { createRandom } from "@stratacast/core";
import { Weights } from "@stratacast/nn";
import { maxDifference, randomArray, testForecaster, testWindows } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { describeSequence, driftTest, squaredMmd } from "./drift.js";
import plugin from "./index.js";
import { mixtureLayer } from "./mixture.js";
import { align, Pool } from "./pool.js";
import { missingPattern, profileOf } from "./profile.js";
import { spansOf } from "./spans.js";

const random = createRandom(0);
const cloud = (count, centre) => Array.from({ length: count }, () => [centre + random.normal(), random.normal()]);

describe("the drift test", () => {
  it("scores the unbiased squared MMD of a double loop", () => {
    const [a, b] = [cloud(7, 0), cloud(5, 3)];
    const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
    const width = a.flatMap((p, i) => a.slice(0, i).map((q) => distance(p, q))).sort((p, q) => p - q)[10];
    const kernelSum = (left, right) =>
      left.flatMap((p) => right.map((q) => Math.exp(-0.5 * (distance(p, q) / width) ** 2))).reduce((s, k) => s + k);
    const expected = (kernelSum(a, a) - 7) / 42 + (kernelSum(b, b) - 5) / 20 - (2 * kernelSum(a, b)) / 35;
    expect(expected).toBeGreaterThan(0.1);
    expect(squaredMmd(a, b)).toBeCloseTo(expected, 12);
    expect(squaredMmd(a, [...a])).toBe(0);
    expect(squaredMmd([[1], [1]], [[1], [1]])).toBe(0);
  });

  it("describes a sequence by each patch's mean and deviation", () => {
    const tokens = { data: Float32Array.of(0, 0, 1, 3, 0, 0, -4, 4), shape: [2, 1, 2, 2] };
    expect(describeSequence(tokens, 1)).toEqual([2, 1, 0, 4]);
  });

  it.each([
    ["wait", [24]],
    ["mean", [1, 3, 5, 7, 24]],
  ])("with the warm-up %s, fires on the scores %j of a ripple with one jump", (driftWarmUp, expected) => {
    const judge = driftTest({ driftSigmas: 3, driftFloor: 0, driftWarmUp });
    const scores = Array.from({ length: 30 }, (_, i) => (i === 24 ? 9 : 1 + (i % 2)));
    expect(scores.flatMap((score, i) => (judge(score, 200).drifted ? [i] : []))).toEqual(expected);
  });

  it("takes sampling noise for drift without its floor, but not with it", () => {
    const scores = Array.from({ length: 200 }, () => squaredMmd(cloud(20, 0), cloud(20, 0)));
    const alarms = (driftFloor) => {
      const judge = driftTest({ driftSigmas: 3, driftFloor, driftWarmUp: "wait" });
      return scores.filter((score) => judge(score, 20).drifted).length;
    };
    expect(alarms(0)).toBeGreaterThan(3);
    expect(alarms(4)).toBe(0);
  });

  it("walks through several series together, in time order", () => {
    const segments = [10, 8].map((firstRow) => ({ firstRow, values: { shape: [7, 1] } }));
    const spans = spansOf({ count: 8, segments }, { lookback: 3, horizon: 1 }, 3);
    expect(spans.map(({ ids, rows }) => [[...ids], rows])).toEqual([
      [
        [4, 5, 0],
        [8, 12],
      ],
      [
        [6, 1, 7],
        [10, 13],
      ],
    ]);
  });
});

describe("the profiler", () => {
  const profile = (value) => profileOf({ data: Float32Array.from({ length: 24 }, (_, n) => value(n)), shape: [24, 1] });

  it("gives full marks to a ramp, a level cosine and an alternation", () => {
    expect(profile((n) => 5 - 2 * n).trend).toBeCloseTo(1, 6);
    const wave = profile((n) => Math.cos((Math.PI * (n + 0.5)) / 6));
    expect(maxDifference([wave.trend, wave.seasonality, wave.fluctuation], [0, 1, 0])).toBeLessThan(1e-6);
    expect(profile((n) => n % 2).fluctuation).toBeCloseTo(1, 6);
    expect(profile(() => 7)).toEqual({ trend: 0, seasonality: 0, fluctuation: 0 });
  });

  it.each([
    [0.41, 0.9, 0.9, "trend"],
    [0.39, 0.31, 0.9, "seasonality"],
    [0.39, 0.29, 0.31, "fluctuation"],
    [0.1, 0.2, 0.15, "seasonality"],
  ])("reads the scores %f, %f and %f as %s", (trend, seasonality, fluctuation, expected) => {
    expect(missingPattern({ trend, seasonality, fluctuation })).toBe(expected);
  });
});

describe("the pool", () => {
  function smallLayer() {
    const weights = new Weights(createRandom(0));
    const options = { width: 4, topK: 3, driftSlots: 3, bankSize: 0, dropout: 0, relations: "all" };
    const layer = mixtureLayer(weights, options, 2, 1);
    return { weights, layer, pool: new Pool(layer, { pruneBelow: 0.01, pruneAfter: 30 }) };
  }

  it("aligns a new expert and leaves every other weight as it was", async () => {
    const { weights, pool } = smallLayer();
    const expert = pool.add("seasonality");
    const before = weights.snapshot();
    const phases = { data: new Float32Array(12).fill(1), shape: [4, 3, 1] };
    const spans = [1, 2].map((seed) => ({ tokens: randomArray([4, 3, 2, 4], seed), phases }));
    const losses = await align(expert, spans, weights, { alignmentSteps: 30, learningRate: 0.02 }, random);
    expect(losses.at(-1)).toBeLessThan(0.6 * losses[0]);
    const changed = weights.list().filter((weight) => maxDifference(weight, before[weight.name]) > 0);
    expect(changed).toEqual(weights.scope("expert5").list());
  });

  it("prunes a slot after 30 unused spans in a row, and frees it", () => {
    const { layer, pool } = smallLayer();
    const [trend] = [pool.add("trend"), pool.add("fluctuation")];
    expect(pool.add("trend")).toBeUndefined();
    const pass = (spans, gate) => {
      for (let span = 0; span < spans; span++) pool.track([0, 0.3, 0.3, 0.2, gate, 0, 0.2]);
    };
    pass(29, 0.009);
    pass(1, 0.011);
    pass(29, 0.009);
    expect(pool.prune()).toBeUndefined();
    pass(1, 0.009);
    expect(pool.prune()).toBe(trend);
    expect(pool.prune()).toBeUndefined();
    expect([...layer.active.data]).toEqual([1, 1, 1, 1, 0, 0, 1]);
    expect(pool.add("trend")).toBe(trend);
  });
});

describe("training", () => {
  const task = { lookback: 8, horizon: 2, channels: 1 };
  const options = { width: 4, patchLength: 4, patchStride: 4, relations: "none", batchSize: 48, epochs: 1 };
  const windows = (value) => testWindows(task, 0, 969, value);
  const slow = (row) => Math.sin((Math.PI * row) / 10);

  it("adds and trains an expert where the regime changes, reports it, and saves the pool", async () => {
    const train = windows((row) => (row < 640 ? slow(row) : row % 2));
    const warnings = [];
    const settings = { ...options, alignmentSteps: 0 };
    const forecaster = await testForecaster(plugin, task, settings, { warn: (message) => warnings.push(message) });
    const start = forecaster.weights.snapshot();
    await forecaster.fit(train, testWindows(task, 0, 20, slow));

    const { driftEvents, experts } = forecaster.summary().details;
    const [{ rows, added }] = driftEvents;
    expect(rows[0]).toBeLessThanOrEqual(640);
    expect(rows[1]).toBeGreaterThanOrEqual(640);
    expect(experts).toEqual([["identity", "trend", "seasonality", "fluctuation", added]]);
    expect(warnings).toEqual([expect.stringMatching(`rows ${rows[0]} to ${rows[1]}.*gained a ${added} expert`)]);
    const moved = (scope) =>
      forecaster.weights
        .scope(scope)
        .list()
        .some((w) => maxDifference(w, start[w.name]) > 0);
    expect(["trend", "seasonality", "fluctuation"].filter((_, slot) => moved(`layer0/expert${4 + slot}`))).toEqual([
      added,
    ]);
    expect(moved("layer0/router/bank/fusion")).toBe(true);

    const loaded = await testForecaster(plugin, task, settings);
    await loaded.load(forecaster.save());
    expect(loaded.summary().details.experts).toEqual(experts);
    expect(await loaded.predict(train.batch([900]))).toEqual(await forecaster.predict(train.batch([900])));
  });

  it("finds no drift in a series that repeats itself", async () => {
    const forecaster = await testForecaster(plugin, task, options);
    await forecaster.fit(windows(slow), testWindows(task, 0, 20, slow));
    expect(forecaster.summary().details).toMatchObject({ driftChecks: 23, driftEvents: [] });
  });
});
