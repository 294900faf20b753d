import { maxDifference, randomArray } from "@stratacast/nn/testing";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { densityWeights, inverseWeights, kernelTaps } from "./density.js";
import { kpss, welch } from "./discrepancy.js";
import { hotelling } from "./hotelling.js";

const paper = { bins: 200, exponent: 0.5, kernel: "gaussian", kernelRadius: 2, sigma: 2 };
const series = (length, value) => Float64Array.from({ length }, (_, t) => value(t));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const fourToFour = { lookback: 4, horizon: 4 };

describe("Welch's discrepancy", () => {
  it("has its closed form, ignores the level, and changes sign with the order", () => {
    const of = (...values) => welch(Float64Array.from(values), fourToFour)[0];
    expect(of(1, 2, 3, 4, 5, 6, 7, 8)).toBeCloseTo(-5.05924, 5);
    expect(of(101, 102, 103, 104, 105, 106, 107, 108)).toBeCloseTo(-5.05924, 5);
    expect(of(5, 6, 7, 8, 1, 2, 3, 4)).toBeCloseTo(5.05924, 5);
  });

  it("matches a plain loop over the values that are present", () => {
    const values = Float64Array.from(randomArray([60], 0).data, (value, t) => (t % 7 === 3 ? Number.NaN : value));
    const found = welch(values, { lookback: 9, horizon: 4 });
    const expected = series(48, (start) => {
      const [x, y] = [values.subarray(start, start + 9), values.subarray(start + 9, start + 13)].map((part) =>
        part.filter(Number.isFinite),
      );
      const spread = (part) => mean(part.map((value) => (value - mean(part)) ** 2)) / part.length;
      return (mean(x) - mean(y)) / Math.sqrt(spread(x) + spread(y) + 1e-4);
    });
    expect(maxDifference(found, expected)).toBeLessThan(1e-9);
  });

  it("has the period of the series", () => {
    const found = welch(
      series(200, (t) => (t % 13) ** 2),
      { lookback: 20, horizon: 7 },
    );
    expect(maxDifference(found.subarray(13), found.subarray(0, -13))).toBeLessThan(1e-9);
    expect(maxDifference(found.subarray(12), found.subarray(0, -12))).toBeGreaterThan(0.1);
  });
});

describe("the other statistics", () => {
  it("KPSS of a step is as worked by hand", () => {
    // Residuals of -1 and 1, four each: partial sums square to 44, and 2 lags give (8 + 4/3 * 5 + 2/3 * 2) / 8 = 2.
    expect(kpss(Float64Array.of(0, 0, 0, 0, 2, 2, 2, 2), fourToFour)[0]).toBeCloseTo(44 / 64 / 2.0001, 10);
  });

  it("Hotelling's slides to the same values as equation 6 gives each window, less rows with a gap", () => {
    const { data } = randomArray([30, 3], 2);
    data[40] = Number.NaN;
    const rows = Array.from({ length: 30 }, (_, row) => [...data.subarray(row * 3, row * 3 + 3)]);
    const expected = series(18, (start) => {
      const parts = [rows.slice(start, start + 8), rows.slice(start + 8, start + 13)];
      const [x, y] = parts.map((part) => new Matrix(part.filter((row) => row.every(Number.isFinite))));
      const shift = Matrix.rowVector(x.mean("column")).subRowVector(y.mean("column"));
      const scatter = (part) => part.center("column").transpose().mmul(part);
      const pooled = scatter(x)
        .add(scatter(y))
        .div(x.rows + y.rows - 2)
        .add(Matrix.eye(3, 3, 1e-4));
      return Math.sqrt((shift.mmul(inverse(pooled)).dot(shift) * x.rows * y.rows) / (x.rows + y.rows));
    });
    expect(maxDifference(hotelling(data, { lookback: 8, horizon: 5, channels: 3 }), expected)).toBeLessThan(1e-9);
  });

  it("none has a value for a window whose target is all absent", () => {
    const values = Float64Array.of(1, 2, 3, 5, Number.NaN, Number.NaN, Number.NaN, Number.NaN);
    for (const statistic of [welch, kpss, hotelling])
      expect([...statistic(values, { ...fourToFour, channels: 1 })]).toEqual([Number.NaN]);
  });
});

describe("density weights", () => {
  it.each([
    [{}, [0.858285, 0.945828, 1]],
    [{ kernelRadius: 3, sigma: 1.3 }, [0.078552, 0.306839, 0.743893, 1]],
    [{ kernel: "triangular" }, [1 / 3, 2 / 3, 1]],
    [{ kernel: "laplace" }, [Math.exp(-1), Math.exp(-0.5), 1]],
  ])("have the taps that SciPy gives for %j", (changes, rising) => {
    const expected = [...rising, ...rising.toReversed().slice(1)];
    expect(maxDifference(kernelTaps({ ...paper, ...changes }), expected)).toBeLessThan(1e-6);
  });

  it("smooth the roots of the counts, average 1, and pass over a window with no discrepancy", () => {
    const values = Float64Array.of(0, ...Array(16).fill(100.5), ...Array(4).fill(101.5), 199, Number.NaN);
    const pick = (weights) => [0, 1, 17, 21, 22].map((index) => weights[index]);
    expect(
      maxDifference(pick(densityWeights(values, paper)), [0.184255, 1.085567, 1.065604, 0.184255, 1]),
    ).toBeLessThan(1e-6);
    const counts = pick(densityWeights(values, { ...paper, exponent: 1, kernelRadius: 0 }));
    expect(
      maxDifference(
        counts,
        [1, 16, 4, 1, 274 / 22].map((count) => (count * 22) / 274),
      ),
    ).toBeLessThan(1e-9);
  });

  it("are least at a step in a sinusoid", () => {
    const stepped = series(2000, (t) => Math.sin((2 * Math.PI * t) / 50) + (t >= 1000 ? 3 : 0));
    const discrepancies = welch(stepped, { lookback: 96, horizon: 96 });
    const weights = densityWeights(discrepancies, paper);
    expect(weights).toHaveLength(1809);
    expect(discrepancies[904]).toBeCloseTo(-28.9616, 4);
    // 64 windows tie for the greatest discrepancy. Rounding decides how many share the top bin, and so the last digit.
    expect(Math.abs(weights[904] - 0.0169)).toBeLessThan(1e-4);
    expect(Math.min(...weights)).toBe(weights[904]);
    expect(mean(weights.subarray(809, 1000))).toBeCloseTo(0.094, 3);
  });

  it("are all 1 on a steady ramp rounded to float32, where invLD's are far lower", () => {
    const ramp = series(5000, (t) => Math.fround(t / 1443 - 1.73));
    const discrepancies = welch(ramp, { lookback: 96, horizon: 96 });
    expect(new Set(densityWeights(discrepancies, paper))).toEqual(new Set([1]));
    expect(inverseWeights(discrepancies)[0]).toBeCloseTo(1.3 / (1 - discrepancies[0]), 12);
    expect(Math.max(...inverseWeights(discrepancies))).toBeLessThan(0.2);
  });
});
