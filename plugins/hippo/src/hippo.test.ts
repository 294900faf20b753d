import { createRandom } from "@stratacast/core";
import { hippoSystem, normalModes } from "@stratacast/nn/state-space";
import {
  errorsAgainst,
  maxDifference,
  randomArray,
  runLayer,
  testForecaster,
  testWeights,
} from "@stratacast/nn/testing";
import { inverse, Matrix, solve } from "ml-matrix";
import { describe, expect, it } from "vitest";
import hippo from "./index.js";
import { modalReadout } from "./readout.js";
import { s4Layer } from "./s4.js";

const BASES = ["legs", "legt", "fout"];
const range = (length) => Array.from({ length }, (_, i) => i);
const column = (values) => Matrix.columnVector(values);

function bilinear(a, b, dt) {
  const left = Matrix.eye(a.rows).sub(Matrix.mul(a, dt / 2));
  return { ab: solve(left, Matrix.eye(a.rows).add(Matrix.mul(a, dt / 2))), bb: solve(left, column(b).mul(dt)) };
}

function recurrence({ ab, bb }, c, d, inputs) {
  let state = Matrix.zeros(ab.rows, 1);
  return inputs.map((u) => {
    state = ab.mmul(state).add(Matrix.mul(bb, u));
    return c.dot(state) + d * u;
  });
}

/** A one-feature layer that reads the real basis with the row `c`. */
function layerReading(basis, c, skip, dt, steps) {
  const weights = testWeights();
  const states = c.length;
  const layer = s4Layer(weights, { basis, width: 1, states, steps, minStep: dt, maxStep: dt, stateRateScale: 1 });
  const system = hippoSystem(basis, states);
  const transition = new Matrix(system.transition).sub(Matrix.eye(states, states, basis === "legs" ? 0 : 1e-4));
  const readout = modalReadout(c, { transition: transition.to2DArray() }, normalModes(system), dt, steps);
  weights.get(`${basis}/output`).data.set(readout);
  weights.get("skip").data[0] = skip;
  return { weights, layer, dense: bilinear(transition, system.input, dt) };
}

describe("the bases", () => {
  it("LegS gives the Legendre polynomials on an exponential time scale", () => {
    const { transition, input } = hippoSystem("legs", 4);
    const t = 0.7;
    let term = column(input);
    const found = term.clone();
    for (let k = 1; k < 40; k++) {
      term = new Matrix(transition).mmul(term).mul(t / k);
      found.add(term);
    }
    const z = 2 * Math.exp(-t) - 1;
    const legendre = [1, z, (3 * z ** 2 - 1) / 2, (5 * z ** 3 - 3 * z) / 2];
    const expected = legendre.map((p, n) => Math.sqrt(2 * n + 1) * p * Math.exp(-t));
    expect(maxDifference(found.to1DArray(), expected)).toBeLessThan(1e-10);
    expect(maxDifference(normalModes(hippoSystem("legs", 4)).frequencies, [-4.6033, -0.5565])).toBeLessThan(1e-4);
  });

  it.each([0.1, 1, 3])("LegT at s = %d is the Padé approximant of a delay (Theorem 9)", (s) => {
    const { transition, input } = hippoSystem("legt", 2);
    const response = solve(Matrix.eye(2, 2, s).sub(new Matrix(transition)), column(input));
    const z = 2 * s;
    expect(column([1, -Math.sqrt(3)]).dot(response)).toBeCloseTo((1 - z / 3) / (1 + (2 * z) / 3 + z ** 2 / 6), 12);
  });

  it.each(BASES)("%s holds a constant input in its first coefficient alone", (basis) => {
    const { transition, input } = hippoSystem(basis, 8);
    const state = recurrence(
      bilinear(new Matrix(transition), input, 0.2),
      column(range(8).map((n) => n + 1)),
      0,
      new Array(1500).fill(3),
    );
    expect(state.at(-1)).toBeCloseTo(3, 4);
    expect(
      maxDifference(
        transition.map((row) => -row[0]),
        input,
      ),
    ).toBeLessThan(1e-12);
  });
});

describe("the S4 layer", () => {
  const c = Array.from(randomArray([16], 2).data);
  const input = randomArray([1, 24, 1], 3);

  async function errorOf({ weights, layer, dense }) {
    const expected = recurrence(dense, column(c), 0.5, [...input.data]);
    return maxDifference(await runLayer(weights, layer, input), expected) / Math.max(...expected.map(Math.abs));
  }

  it.each(BASES)("equals the dense recurrence of %s", async (basis) => {
    expect(await errorOf(layerReading(basis, c, 0.5, 0.1, 24))).toBeLessThan(1e-4);
  });

  it("needs both low-rank columns for LegT", async () => {
    const built = layerReading("legt", c, 0.5, 0.1, 24);
    built.weights.get("legt/lowRank").data.fill(0, 16);
    expect(await errorOf(built)).toBeGreaterThan(0.1);
  });

  it.each([
    ["legt", 7],
    ["legs+fout", 6],
  ])("has the recurrence's gradients for %s over %i steps, away from its start", async (basis, steps) => {
    const weights = testWeights();
    const layer = s4Layer(weights, {
      basis,
      width: 2,
      states: 4,
      steps,
      minStep: 0.1,
      maxStep: 0.5,
      stateRateScale: 1,
    });
    for (const [seed, weight] of weights.list().entries()) {
      const noise = randomArray(weight.shape, seed).data;
      weight.data = weight.data.map((v, i) => (weight.name.endsWith("logDamping") ? -1 : v) + noise[i] / 5);
    }
    const names = basis.split("+");
    const shared = 2 / names.length;
    // Over the real and imaginary parts of the stored modes, the system is real.
    const filter = (x, w, feature) => {
      const [of, own] = [(key) => w[`${names[Math.floor(feature / shared)]}/${key}`], feature % shared];
      const a = Matrix.diag([0, 1, 0, 1].map((n) => -Math.exp(of("logDamping")[n])));
      for (const n of [0, 1]) a.set(n, n + 2, -of("frequencies")[n]).set(n + 2, n, of("frequencies")[n]);
      const p = Matrix.from1DArray(of("lowRank").length / 4, 4, of("lowRank"));
      const dense = bilinear(a.sub(p.transpose().mmul(p).mul(2)), of("input"), Math.log1p(Math.exp(of("step")[own])));
      const trained = range(4).map((n) => (n < 2 ? 2 : -2) * of("output")[(n >> 1) * 2 * shared + 2 * own + (n % 2)]);
      const row = Matrix.rowVector(trained).mmul(inverse(Matrix.eye(4).sub(dense.ab.mpow(steps))));
      return recurrence(
        dense,
        row,
        w.skip[feature],
        x.filter((_, i) => i % 2 === feature),
      );
    };
    const plain = (x, w) => new Matrix([0, 1].map((feature) => filter(x, w, feature))).transpose().to1DArray();
    const errors = await errorsAgainst(plain, weights, layer, randomArray([1, steps, 2], 9));
    expect(errors.value).toBeLessThan(1e-5);
    expect(errors.gradient).toBeLessThan(1e-3);
  });

  it("delays slow noise with no training (Theorem 8, whose D for FouT must be -1)", async () => {
    const { normal } = createRandom(0);
    const series = range(48).flatMap(() => {
      const waves = range(8).map(() => [normal(), normal()].map((amplitude) => (0.5 * amplitude) / Math.sqrt(8)));
      const at = (angle) =>
        waves.reduce((sum, [a, b], k) => sum + a * Math.cos((k + 1) * angle) + b * Math.sin((k + 1) * angle), 0);
      return range(400).map((t) => at((2 * Math.PI * t) / 400));
    });
    const rmse = async ({ weights, layer }) => {
      const { data } = await runLayer(weights, layer, { data: Float32Array.from(series), shape: [48, 400, 1] });
      return Math.sqrt(
        data.reduce((sum, y, i) => sum + (y - (i % 400 < 100 ? 0 : series[i - 100])) ** 2, 0) / data.length,
      );
    };
    const legt = layerReading(
      "legt",
      range(64).map((n) => (-1) ** n * Math.sqrt(2 * n + 1)),
      0,
      0.02,
      400,
    );
    const fout = layerReading(
      "fout",
      hippoSystem("fout", 64).input.map((b) => 2 * b),
      -1,
      0.02,
      400,
    );
    expect(Math.abs((await rmse(legt)) - 0.03)).toBeLessThan(0.01);
    expect(Math.abs((await rmse(fout)) - 0.04)).toBeLessThan(0.01);
    fout.weights.get("skip").data[0] = 1;
    expect(await rmse(fout)).toBeCloseTo(1, 1);
  });
});

describe("hippo", () => {
  const task = { lookback: 96, horizon: 96, channels: 1 };

  it.each([
    ["legs", 10_720],
    ["legt", 10_752],
    ["legs+fout", 10_816],
  ])("with %s has %i weights in a block of width 64", async (basis, count) => {
    const { weights } = await testForecaster(hippo, task, { basis, width: 64, states: 32, blocks: 1 });
    expect(weights.scope("block0").count()).toBe(count);
  });

  it("starts dt between 1 / T and 0.5, and trains the system slowly and without decay", async () => {
    const { weights } = await testForecaster(hippo, task, {
      states: 4,
      blocks: 1,
      patchLength: 4,
      learningRate: 0.004,
    });
    const steps = weights.get("block0/s4/legs/step").data.map((raw) => Math.log1p(Math.exp(raw)));
    expect([Math.min(...steps) > 1 / 24, Math.max(...steps) < 0.5]).toEqual([true, true]);
    const slow = weights.list().filter(({ settings }) => settings.rateScale === 0.25 && settings.decays === false);
    expect(slow.map(({ name }) => name.split("/").at(-1))).toEqual([
      "logDamping",
      "frequencies",
      "lowRank",
      "input",
      "step",
    ]);
  });

  it("refuses to halve an odd width", () =>
    expect(testForecaster(hippo, task, { basis: "legs+fout", width: 7 })).rejects.toThrow("width must be even, not 7"));
});
