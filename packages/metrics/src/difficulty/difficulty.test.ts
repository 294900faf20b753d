import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dataOf, mean, measureOne, noise, scp, times, variance } from "../../test/plain.js";
import { measureDifficulty } from "./difficulty.js";

const wave = times(
  400,
  (t) => Math.sin((2 * Math.PI * t) / 24) + 0.5 * Math.sin(0.001 * t * t) + 0.01 * t + ((7 * t * t) % 11) / 11,
);
const [x, y] = [wave.slice(0, 96), wave.slice(96, 192)];
const cycle = (t) => Math.sin((2 * Math.PI * t) / 8);
const rising = (values) => values.every((value, i) => i === 0 || value > values[i - 1]);

describe("P and MSE_lb", () => {
  it("meet the reference values of a fixed series", () => {
    const { p, mseLb, welch } = measureOne(x, y);
    expect(welch).toMatchObject({ name: "paper", segment: 32, segments: 5 });
    expect(p).toBeCloseTo(0.7695174, 6);
    expect(mseLb).toBeCloseTo(0.7509867, 6);
  });

  // From scipy.signal.welch and csd, two-sided and without detrending.
  it.each([
    [28, {}, 0.4609161686324403],
    [192, { taper: "hamming" }, 0.7996963796690206],
    [100, { taper: "blackman", segment: 21, overlap: 0.75 }, 0.4554703518070037],
    [96, { variant: "nonlinear", segment: 16 }, 0.7835764288761171],
  ])("agree with SciPy at %d steps with %o", (steps, settings, expected) => {
    expect(measureOne(wave.slice(0, steps), wave.slice(steps, 2 * steps), settings).p).toBeCloseTo(expected, 9);
  });

  it("agree with SciPy and a complex solve on three channels", () => {
    const others = [(t) => ((5 * t * t) % 13) / 13 + Math.cos(t / 3), (t) => ((3 * t ** 3) % 17) / 17];
    const data = dataOf([wave.slice(0, 192), ...others.map((valueAt) => times(192, valueAt))], 96, 96);
    const { p } = measureDifficulty(data, { variant: "multivariate", segment: 16 }).instances;
    for (const [channel, expected] of [0.7389017815345869, 0.8514893138541666, 0.5595695500707284].entries()) {
      expect(p[channel]).toBeCloseTo(expected, 9);
    }
  });

  it("agree with a plain DFT in every window, and so does prior P", () => {
    const shape = fc.record({
      lookback: fc.integer({ min: 12, max: 40 }),
      horizon: fc.integer({ min: 12, max: 40 }),
      lengths: fc.constantFrom("truncated", "unequal"),
      taper: fc.constantFrom("hann", "hamming", "blackman"),
      overlap: fc.constantFrom(0, 0.5, 0.7),
      seed: fc.nat(),
    });
    const agrees = fc.property(shape, ({ lookback, horizon, seed, ...settings }) => {
      const columns = times(2, (c) => noise(seed + c, 100 + horizon).map((value, t) => value + 0.1 * t));
      const { predictability, instances } = measureDifficulty(
        dataOf(columns, lookback, horizon, { firstOrigin: 85 }),
        settings,
      );
      const { welch } = predictability;
      const steps = Math.min(lookback, horizon);
      const [before, after] = settings.lengths === "unequal" ? [lookback, horizon] : [steps, steps];
      for (let i = 0; i < instances.p.length; i += 3) {
        const at = (row) => scp(columns[i % 2].slice(row - before, row), columns[i % 2].slice(row, row + after), welch);
        const origin = 85 + Math.floor(i / 2);
        expect(instances.p[i]).toBeCloseTo(at(origin).p, 8);
        expect(instances.mseLb[i]).toBeCloseTo(at(origin).mseLb, 7);
        expect(instances.priorP[i]).toBeCloseTo(at(origin - after).p, 8);
      }
    });
    fc.assert(agrees, { seed: 1, numRuns: 20 });
  });

  it("give 1 to a linear map and to a phase shift, and keep a shift of level out of P", () => {
    const mapped = measureOne(
      x,
      x.map((value) => 2 * value + 3),
    );
    expect(mapped.p).toBeCloseTo(1, 9);
    expect(mapped.mseLb).toBeCloseTo((mean(x) + 3) ** 2, 8);
    expect(
      measureOne(
        times(96, cycle),
        times(96, (t) => cycle(t + 2)),
      ).p,
    ).toBeCloseTo(1, 9);
    const raised = measureOne(
      x,
      y.map((value) => value + 10),
    );
    expect(raised.p).toBeCloseTo(0.7695174, 6);
    expect(raised.mseLb).toBeCloseTo((1 - raised.p) * variance(y) + (mean(y) + 10 - mean(x)) ** 2, 8);
  });

  it("give 0, and no NaN, to a constant history or future", () => {
    const flat = times(96, () => 1.7);
    expect(measureOne(flat, y).p).toBeCloseTo(0, 12);
    expect(measureOne(flat, y).mseLb).toBeCloseTo(variance(y) + (mean(y) - 1.7) ** 2, 10);
    expect(measureOne(x, flat).p).toBeCloseTo(0, 12);
  });

  it.each([
    [96, 0.209],
    [192, 0.149],
  ])("are biased on white noise at %d steps, and the noise floor says by how much", (steps, expected) => {
    const { p, noiseFloor, shuffledP } = measureDifficulty(dataOf([noise(1, 60_000)], steps, steps)).predictability;
    for (const figure of [p, noiseFloor, shuffledP]) expect(Math.abs(figure - expected)).toBeLessThan(0.005);
  });

  it("rise, and fall, as the noise on a multiband Gaussian process falls", () => {
    const random = createRandom(2);
    const tones = [32, 96, 192, 384].flatMap((bin, peak) =>
      times(5, (k) => [
        (2 * Math.PI * (bin + k - 2)) / 2048,
        [3, 2, 1.5, 1][peak] / 4,
        random.normal(),
        random.normal(),
      ]),
    );
    const signal = times(2048, (t) =>
      tones.reduce((s, [w, size, a, b]) => s + size * (a * Math.cos(w * t) + b * Math.sin(w * t)), 0),
    );
    const added = noise(3, 2048);
    const results = [4, 2, 1, 0.5, 0.25, 0].map((level) => {
      const noisy = signal.map((value, t) => value + level * added[t]);
      return measureDifficulty(dataOf([noisy], 512, 512, { firstOrigin: 1400 })).predictability;
    });
    expect(rising(results.map(({ p }) => p))).toBe(true);
    expect(rising(results.map(({ mseLb }) => -mseLb))).toBe(true);
  });

  it("rise with the inputs shown, as in the paper's Table 5", () => {
    // The target's own history is noise, and its future is the sum of six tones that other channels show.
    const tones = [3, 5, 7, 9, 11, 13].map((bin) => times(2048, (t) => Math.sin((2 * Math.PI * bin * t) / 128 + bin)));
    const target = noise(4, 2048).map(
      (value, t) => 0.22 * value + (t < 1024 ? 0 : 6 * mean(tones.map((tone) => tone[t]))),
    );
    const p = times(6, (m) => {
      const data = dataOf([target, ...tones.slice(0, m + 1)], 1024, 1024);
      return measureDifficulty(data, { variant: "multivariate", segment: 128 }).instances.p[0];
    });
    expect(rising(p)).toBe(true);
    expect(p[0]).toBeLessThan(0.3);
    expect(p[5]).toBeGreaterThan(0.95);
  });

  it("see a squared history under the nonlinear variant alone", () => {
    const history = noise(5, 400);
    const squared = history.map((value) => value * value);
    expect(measureOne(history, squared).p).toBeLessThan(0.3);
    expect(measureOne(history, squared, { variant: "nonlinear" }).p).toBeGreaterThan(0.999);
  });

  it("are withheld, with the reason, where they would mean nothing", () => {
    expect(measureOne(x, y.slice(0, 11))).toMatchObject({ p: null, reason: expect.stringContaining("at least 12") });
    expect(measureOne(x, y.slice(0, 40), { welch: "paper" }).reason).toContain("P would be 1 on any data");
    const withGap = (length) => y.map((value, t) => (t >= 30 && t < 30 + length ? Number.NaN : value));
    expect(measureOne(x, withGap(20))).toMatchObject({ p: null, withoutP: 1 });
    const bridged = y.map((value, t) => (t === 30 ? (y[29] + y[31]) / 2 : value));
    expect(measureOne(x, withGap(1)).p).toBeCloseTo(measureOne(x, bridged).p, 10);
  });
});

describe("strata", () => {
  const columns = [noise(6, 600), noise(7, 600).map((value, t) => 0.4 * value + cycle(t))];
  const data = dataOf(columns, 24, 24, { firstOrigin: 77 });
  const counts = ({ strata }) => strata.map(({ count }) => count);

  it("hold the instances between their edges", () => {
    const { p, strata } = measureDifficulty(data).instances;
    expect(counts(strata)).toEqual(times(5, (s) => p.filter((value) => value >= s / 5 && value < (s + 1) / 5).length));
  });

  it("are of equal count by quantile, pooled or in each channel", () => {
    const pooled = measureDifficulty(data, { strata: "quantile" }).instances.strata;
    const within = measureDifficulty(data, { strata: "quantile", strataScope: "channel" }).instances.strata;
    const lowestOfNoise = ({ index }) => index.filter((stratum, i) => stratum === 0 && i % 2 === 0).length;
    expect([counts(pooled), counts(within)]).toEqual(times(2, () => times(5, () => 200)));
    expect(lowestOfNoise(within)).toBe(100);
    expect(lowestOfNoise(pooled)).toBeGreaterThan(190);
  });

  it("of prior P read nothing from the origin on", () => {
    const changed = dataOf(
      columns.map((column) => column.map((value, t) => (t < 300 ? value : t % 3))),
      24,
      24,
      { firstOrigin: 77 },
    );
    const [before, after] = [data, changed].map((one) => measureDifficulty(one).instances.priorP);
    const known = 2 * (300 - 77 + 1);
    expect(after.subarray(0, known)).toEqual(before.subarray(0, known));
    expect(after[known]).not.toBe(before[known]);
  });
});

it("flags the stretch in which a cycle stops, and little else", () => {
  const values = noise(8, 3000).map((value, t) => 0.3 * value + (t >= 2000 && t < 2300 ? 0 : cycle(t)));
  const { drift } = measureDifficulty(dataOf([values], 48, 48, { firstOrigin: 1500 })).predictability;
  const [longest, ...others] = drift.shifts.toSorted((a, b) => b.windows - a.windows);
  expect(Math.abs(longest.origin - 1980)).toBeLessThan(30);
  expect(Math.abs(longest.origin + longest.windows - 2320)).toBeLessThan(30);
  expect(longest.p).toBeLessThan(longest.trainingP - 0.4);
  expect(others.filter((shift) => shift.windows > 40)).toEqual([]);
});
