import { createRandom } from "@stratacast/core";
import { sampleCorrelation } from "simple-statistics";
import { describe, expect, it } from "vitest";
import { dataOf, mean, noise, score, scp, sum, times, variance } from "../../test/plain.js";
import { createScorer, measureDifficulty } from "../index.js";

const cycle = (t) => Math.sin((2 * Math.PI * t) / 8);

describe("scores", () => {
  const columns = [noise(1, 260), noise(2, 260).map((value, t) => 0.5 * value + cycle(t))];
  const data = dataOf(columns, 16, 20, { firstOrigin: 60, period: 8 });
  const forecast = (origin, step, channel) => Math.fround(0.3 * columns[channel][origin - 1] + 0.01 * step);
  const scores = score(data, forecast);
  const instances = times(181, (w) => 60 + w).flatMap((origin) =>
    columns.map((column, channel) => {
      const truth = column.slice(origin, origin + 20);
      const at = (row) => scp(column.slice(row - 16, row), column.slice(row, row + 16), { segment: 5, hop: 2 });
      const squared = truth.map((value, step) => (value - forecast(origin, step, channel)) ** 2);
      const seasonal = mean(truth.map((value, step) => (value - column[origin - 8 + (step % 8)]) ** 2));
      return {
        origin,
        channel,
        truth,
        squared,
        mse: mean(squared),
        seasonal,
        priorP: at(origin - 16).p,
        ...at(origin),
      };
    }),
  );
  const meanOf = (field, keep = () => true) => mean(instances.filter(keep).map((instance) => instance[field]));

  it("agree with plain loops, overall and by stratum, channel, step and block", () => {
    expect(scores.metrics.mse).toBeCloseTo(meanOf("mse"), 12);
    expect(scores.reference.mse).toBeCloseTo(meanOf("seasonal"), 6);
    for (const [kind, field] of Object.entries({ strata: "p", priorStrata: "priorP" })) {
      for (const { from, to, count, mse, referenceMse } of scores[kind].filter((stratum) => stratum.count)) {
        const inside = (instance) => instance[field] >= from && instance[field] < to;
        expect(count).toBe(instances.filter(inside).length);
        expect(mse).toBeCloseTo(meanOf("mse", inside), 12);
        expect(referenceMse).toBeCloseTo(meanOf("seasonal", inside), 6);
      }
      expect(sum(scores[kind].map((stratum) => stratum.count))).toBe(362);
    }
    const { byChannel, byStep } = scores.diagnostics;
    expect(byChannel[1].mse).toBeCloseTo(
      meanOf("mse", ({ channel }) => channel === 1),
      4,
    );
    expect(byStep.mse[19]).toBeCloseTo(mean(instances.map(({ squared }) => squared[19])), 3);
    expect(scores.blocks.values).toEqual([...times(9, () => 800), 40]);
    expect(scores.blocks.squaredError[1] / 800).toBeCloseTo(
      meanOf("mse", ({ origin }) => origin >= 80 && origin < 100),
      6,
    );
  });

  it("take NMSE and R over the steps that P reads", () => {
    const head = instances.map(({ squared }) => mean(squared.slice(0, 16)));
    const normalised = instances.map(({ truth }, i) => head[i] / (variance(truth.slice(0, 16)) + 1e-6));
    expect(scores.diagnostics.nmse).toBeCloseTo(mean(normalised), 9);
    expect(scores.diagnostics.r).toBeCloseTo(
      sampleCorrelation(
        head,
        instances.map(({ mseLb }) => mseLb),
      ),
      8,
    );
  });

  it("are the same to the last digit at any batch size", () => {
    for (const batch of [1, 7, 181]) expect(score(data, forecast, { batch })).toEqual(scores);
  });

  it("refuse a dropped window, a wrong shape and a NaN", () => {
    const scorer = createScorer(data, measureDifficulty(data));
    const zeros = (...shape) => ({ shape, data: new Float32Array(shape[0] * shape[1] * shape[2]) });
    scorer.add(zeros(180, 16, 2), zeros(180, 20, 2));
    expect(() => scorer.finish()).toThrow("180 windows of 181");
    expect(() => scorer.add(zeros(1, 16, 2), zeros(1, 2, 20))).toThrow("expected [1,20,2]");
    expect(() => score(data, (origin) => (origin === 99 ? Number.NaN : 0))).toThrow("not finite");
  });

  it("count absent values and undefined terms", () => {
    // The second channel is zero throughout, so it has no MASE, sMAPE or WAPE.
    const small = dataOf([[1, 2, 4, 5, Number.NaN, 8], times(6, () => 0)], 2, 2, { firstOrigin: 3 });
    const { metrics, valueCounts, strata } = score(small, (_origin, _step, channel) => (channel ? 0 : 4));
    expect(valueCounts).toEqual({ scored: 6, absent: 2, undefinedMase: 4, undefinedSmape: 4, undefinedWape: 4 });
    expect(metrics).toMatchObject({ mse: 17 / 6, mae: 5 / 6, wape: 5 / 13 });
    expect(metrics.mase).toBeCloseTo(2.5 / 1.5, 12);
    expect(metrics.smape).toBeCloseTo((2 / 9 + 8 / 12) / 2, 12);
    expect(strata).toEqual([]);
  });

  it("put series that share a calendar in the same blocks, and others one after another", () => {
    const [series] = data.series;
    const twice = (position) => score({ ...data, series: times(2, () => ({ ...series, position })) }, forecast);
    expect(twice(0).blocks.values).toEqual(scores.blocks.values.map((values) => 2 * values));
    expect(twice(undefined).blocks.values).toHaveLength(19);
    expect(twice(0).metrics.mse).toBeCloseTo(scores.metrics.mse, 12);
  });
});

describe("scores in original units", () => {
  const raw = [times(40, (t) => 20 + 5 * (t % 4) + ((7 * t * t) % 11)), times(40, (t) => 100 - t + ((5 * t * t) % 13))];
  const scale = { mean: [30, 90], deviation: [4, 8] };
  const scaled = (value, channel) => (value - scale.mean[channel]) / scale.deviation[channel];
  const columns = raw.map((column, channel) => column.map((value) => scaled(value, channel)));
  const data = dataOf(columns, 8, 3, { firstOrigin: 30, trainRows: 24, period: 4, ...scale });
  const at = (origin, step, channel, level = 0.5) =>
    scaled(raw[channel][origin - 1] + step + 10 * (level - 0.5), channel);
  const levels = [0.1, 0.5, 0.9];
  const { metrics, quantiles } = score(data, at, { batch: 3, quantiles: { levels, source: "plugin", at } });

  it("agree with fev 0.10.0, given the training rows as each window's past", () => {
    expect(metrics.mase).toBeCloseTo(2.085245744884299, 9);
    expect(metrics.wape).toBeCloseTo(0.17564121037463976, 9);
    expect(metrics.smape).toBeCloseTo(0.1731089898384818, 9);
    expect(quantiles.wql).toBeCloseTo(0.13868924111431316, 9);
    expect(quantiles.qRisk[1]).toBeCloseTo(metrics.wape, 12);
  });

  it("give an interval's coverage, ends included, and its width", () => {
    const errors = times(8, (w) => times(3, (t) => raw.map((column) => column[30 + w + t] - column[29 + w] - t))).flat(
      2,
    );
    const coverage = errors.filter((error) => Math.abs(error) <= 4).length / 48;
    expect(errors.map(Math.abs)).toContain(4);
    expect(quantiles).toMatchObject({ intervals: [{ nominal: 0.8, coverage, width: 1.5 }], crossed: 0 });
  });

  it("give half the MAE as the pinball loss of a point, and count crossed quantiles", () => {
    const scoreQuantiles = (quantileAt) =>
      score(data, at, { quantiles: { levels, source: "plugin", at: quantileAt } }).quantiles;
    expect(scoreQuantiles((origin, step, channel) => at(origin, step, channel)).pinball).toBeCloseTo(
      metrics.mae / 2,
      12,
    );
    expect(scoreQuantiles((_origin, _step, _channel, level) => -level)).toMatchObject({
      crossed: 48,
      intervals: [{ coverage: 0 }],
    });
    expect(() => scoreQuantiles(() => Number.NaN)).toThrow("not finite");
  });
});

describe("LUR", () => {
  const wave = times(
    192,
    (t) => Math.sin((2 * Math.PI * t) / 24) + 0.5 * Math.sin(0.001 * t * t) + 0.01 * t + ((7 * t * t) % 11) / 11,
  );
  const diagnose = (forecast) => score(dataOf([wave], 96, 96), (_, step) => forecast(step)).diagnostics;

  it.each([
    ["the last day", (step) => wave[72 + (step % 24)], 0.6965872],
    ["the history", (step) => wave[step], 1],
    ["a linear map of the history", (step) => 2 - 3 * wave[step], 1],
    ["the truth", (step) => wave[96 + step], 1.2362158],
    ["a constant", () => 3, 0],
  ])("meets the reference value for %s", (_, forecast, expected) => {
    expect(diagnose(forecast).lur).toBeCloseTo(expected, 6);
  });

  it("puts a tone's energy in its band", () => {
    const tone = times(192, (t) => Math.sin(2 * Math.PI * 0.25 * t));
    const { bands } = score(dataOf([tone], 96, 96), (_, step) => tone[step]).diagnostics;
    expect(bands[2]).toEqual({ from: 0.2, to: 0.3, energy: 1, lur: 1 });
  });

  it("credits, under the multivariate variant alone, a forecast put in the wrong channel", () => {
    const columns = [noise(3, 400), noise(4, 400)];
    const swapped = (variant) =>
      score(dataOf(columns, 200, 200), (_, step, channel) => columns[1 - channel][step], { settings: { variant } });
    expect(swapped("multivariate").diagnostics.lur).toBeCloseTo(1, 5);
    expect(Math.abs(swapped("univariate").diagnostics.lur - 1)).toBeGreaterThan(0.01);
  });
});

it("lets the optimal forecast lead every prior stratum, though not every stratum of P", () => {
  // A cycle is on or off, and at each step changes state with a small chance.
  const [random, change] = [createRandom(5), 0.02];
  let on = true;
  const states = times(12_000, () => {
    if (random.uniform() < change) on = !on;
    return Number(on);
  });
  const data = dataOf([states.map((state, t) => state * cycle(t) + 0.2 * random.normal())], 24, 24, {
    firstOrigin: 48,
  });
  const optimal = score(
    data,
    (origin, step) => (0.5 + (states[origin - 1] - 0.5) * (1 - 2 * change) ** (step + 1)) * cycle(origin + step),
  );
  const goesOn = score(data, (origin, step) => states[origin - 1] * cycle(origin + step));
  const leads = (kind) => optimal[kind].map(({ mse }, s) => mse < goesOn[kind][s].mse);
  expect(leads("priorStrata")).toEqual([true, true, true, true, true]);
  expect(leads("strata")[4]).toBe(false);
});
