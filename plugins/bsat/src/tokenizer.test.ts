import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createRandom } from "@stratacast/core";
import { maxDifference } from "@stratacast/nn/testing";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { cholesky, conditionNumber } from "./banded.js";
import { intervalMasses, placeKnots } from "./knots.js";
import { basisOf, fitError, fitSpline, normalEquations } from "./spline.js";
import { chooseClipFactor, tokenize } from "./tokenizer.js";

const range = (length, value) => Array.from({ length }, (_, i) => value(i));
const sampled = (length, value) => range(length, (i) => value(i / (length - 1)));
const paper = { tokens: 45, degree: 3, clipFactor: 0.62, maxCoefficient: 10 };
const knotsOf = (y, settings) => placeKnots(intervalMasses(y, settings.degree), settings, settings.clipFactor);
const interiorOf = (knots, degree) => [...knots.slice(degree + 1, -degree - 1)];

function walk(length, seed) {
  const { normal } = createRandom(seed);
  let level = 0;
  return range(length, () => (level += normal()));
}

function errorWith(knots, degree, y) {
  const basis = basisOf(knots, degree, y.length);
  return fitError(basis, fitSpline(basis, y).coefficients, y);
}

/** Equation 1 as it is written. */
function coxDeBoor(knots, i, degree, x) {
  if (degree === 0) return Number(knots[i] <= x && (x < knots[i + 1] || (knots[i] < 1 && knots[i + 1] === 1)));
  const share = (part, whole) => (whole === 0 ? 0 : part / whole);
  return (
    share(x - knots[i], knots[i + degree] - knots[i]) * coxDeBoor(knots, i, degree - 1, x) +
    share(knots[i + degree + 1] - x, knots[i + degree + 1] - knots[i + 1]) * coxDeBoor(knots, i + 1, degree - 1, x)
  );
}

describe("for any window, degree and number of tokens", () => {
  const cases = fc
    .record({
      degree: fc.integer({ min: 1, max: 5 }),
      interior: fc.integer({ min: 1, max: 9 }),
      length: fc.integer({ min: 60, max: 90 }),
      clipFactor: fc.constantFrom(0.1, 0.62, 1.25),
      seed: fc.nat(),
    })
    .map(({ degree, interior, length, clipFactor, seed }) => {
      const settings = { degree, tokens: degree + 1 + interior, clipFactor, maxCoefficient: 1e9 };
      const y = walk(length, seed);
      const knots = knotsOf(y, settings);
      return { settings, y, knots, basis: basisOf(knots, degree, length) };
    });
  const holds = (check) => fc.assert(fc.property(cases, check), { seed: 1, numRuns: 25 });
  const denseRows = ({ tokens, degree, firstColumns, values }) =>
    Array.from(firstColumns, (first, point) =>
      range(tokens, (i) => (i < first || i > first + degree ? 0 : values[point * (degree + 1) + i - first])),
    );

  it("the basis follows the recursion, and each row sums to 1", () =>
    holds(({ settings: { tokens, degree }, y, knots, basis }) => {
      const expected = sampled(y.length, (x) => range(tokens, (i) => coxDeBoor(knots, i, degree, x)));
      expect(maxDifference(denseRows(basis).flat(), expected.flat())).toBeLessThan(1e-12);
      expect(Math.max(...denseRows(basis).map((row) => Math.abs(row.reduce((a, b) => a + b) - 1)))).toBeLessThan(1e-12);
    }));

  it("the residual is orthogonal to the basis", () =>
    holds(({ y, basis }) => {
      const { coefficients, ridged } = fitSpline(basis, y);
      const rows = denseRows(basis);
      const residual = rows.map((row, point) => row.reduce((rest, b, i) => rest - b * coefficients[i], y[point]));
      const products = range(basis.tokens, (i) => rows.reduce((sum, row, point) => sum + row[i] * residual[point], 0));
      expect(ridged).toBe(false);
      expect(Math.max(...products.map(Math.abs))).toBeLessThan(1e-9);
    }));

  it("a polynomial of the spline's degree is fitted exactly", () =>
    holds(({ settings: { degree }, y, knots }) => {
      expect(
        errorWith(
          knots,
          degree,
          sampled(y.length, (x) => (2 * x - 0.7) ** degree + x),
        ),
      ).toBeLessThan(1e-10);
    }));

  it("a change of units keeps the centres and carries over to the coefficients", () =>
    holds(({ settings, y }) => {
      const [before, after] = [y, y.map((value) => 4 - 3 * value)].map((values) => tokenize(values, settings));
      expect(maxDifference(after.centres, before.centres)).toBeLessThan(1e-6);
      expect(
        maxDifference(
          after.coefficients,
          before.coefficients.map((c) => 4 - 3 * c),
        ),
      ).toBeLessThan(1e-6);
    }));
});

describe("knots", () => {
  it("follow the slope of a parabola at degree 1", () => {
    const knots = knotsOf(
      sampled(720, (x) => x * x),
      { tokens: 45, degree: 1, clipFactor: 1.25 },
    );
    expect(
      maxDifference(
        interiorOf(knots, 1),
        range(43, (j) => Math.sqrt((j + 1) / 44)),
      ),
    ).toBeLessThan(1 / 719);
  });

  it("gather in a burst, and fit it far better than the even knots of a constant", () => {
    const y = sampled(720, (x) => x + (x > 0.75 ? Math.sin(40 * Math.PI * (x - 0.75)) : 0));
    const [adaptive, even] = [y, y.map(() => 2)].map((values) => knotsOf(values, paper));
    expect(interiorOf(even, 3)).toEqual(range(41, (j) => (j + 1) / 42));
    expect(Math.min(...interiorOf(adaptive, 3))).toBeGreaterThan(0.74);
    expect(errorWith(adaptive, 3, y)).toBeCloseTo(0.003, 3);
    expect(errorWith(even, 3, y)).toBeCloseTo(0.172, 3);
  });
});

describe("the tokenizer", () => {
  it("falls back on ridge where knots crowd into a spike, and counts what it clips", () => {
    const spike = range(96, (i) => Number(i === 40));
    const { ridged, clipped, coefficients } = tokenize(spike, {
      ...paper,
      tokens: 40,
      clipFactor: 9,
      maxCoefficient: 0.5,
    });
    expect(ridged).toBe(true);
    expect(clipped).toBeGreaterThan(0);
    expect(coefficients.filter((c) => Math.abs(c) === 0.5)).toHaveLength(clipped);
    expect(coefficients.every((c) => Math.abs(c) <= 0.5)).toBe(true);
  });

  it("estimates the condition number of a tridiagonal matrix, whose eigenvalues are known", () => {
    const matrix = { size: 12, width: 2, data: Float64Array.from(range(24, (i) => 2 - (i % 2))) };
    const exact = (1 + Math.cos(Math.PI / 13)) / (1 - Math.cos(Math.PI / 13));
    expect(conditionNumber(matrix, cholesky(matrix, 0)) / exact).toBeCloseTo(1, 1);
  });

  it("takes ridge for a condition number over 1e8, though the matrix can still be factored", () => {
    // The second hat function is seen at one point only, where it is about `gap` high.
    const basisWith = (gap) => basisOf(Float64Array.of(0, 0, 0.01, 0.1 + gap / 10, 1, 1), 1, 11);
    const y = walk(11, 0);
    expect(cholesky(normalEquations(basisWith(1e-5), y).gram, 0)).toBeDefined();
    expect([1e-3, 1e-5].map((gap) => fitSpline(basisWith(gap), y).ridged)).toEqual([false, true]);
  });

  it("chooses the clip factor that a full scan finds", () => {
    const windows = range(6, (seed) => walk(40, seed));
    const worst = range(116, (i) => {
      const settings = { tokens: 14, degree: 1, clipFactor: (10 + i) / 100 };
      return Math.max(...windows.map((y) => errorWith(knotsOf(y, settings), 1, y)));
    });
    expect(chooseClipFactor(windows, 14)).toBe((10 + worst.indexOf(Math.min(...worst))) / 100);
  });
});

const etth1 = join(process.env.STRATACAST_DATA ?? "", "ETTh1.csv");

describe.skipIf(!existsSync(etth1))("on the oil temperature of ETTh1 (skipped without STRATACAST_DATA)", () => {
  const scaled = () =>
    readFileSync(etth1, "utf8")
      .split("\n")
      .slice(1, 1 + 10_452)
      .map((line) => (Number(line.split(",").at(-1)) - 17.29253) / 8.513664);

  it("gives the tokens of an independent spline library", () => {
    const y = scaled().slice(0, 720);
    const knots = knotsOf(y, paper);
    const { coefficients, centres } = tokenize(y, paper);
    expect(
      maxDifference(
        knots.slice(4, 7).map((knot) => 719 * knot),
        [13.726, 30.991, 45.833],
      ),
    ).toBeLessThan(1e-3);
    expect(maxDifference([...coefficients.slice(0, 3), coefficients[44]], [1.529, 0.3776, 0.066, 2.1067])).toBeLessThan(
      1e-4,
    );
    expect(maxDifference(centres.slice(0, 2), [6.863, 15.495])).toBeLessThan(1e-3);
    expect(errorWith(knots, 3, y)).toBeCloseTo(0.2347, 4);
  });

  it("chooses a clip factor next to the paper's 0.62 with 180 tokens, and smaller ones with fewer", () => {
    const values = scaled();
    const windows = range(98, (i) => values.slice(100 * i, 100 * i + 720));
    expect([180, 90, 45].map((tokens) => chooseClipFactor(windows, tokens))).toEqual([0.63, 0.24, 0.2]);
  });
});
