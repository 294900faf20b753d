import {
  errorsAgainst,
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  runLayer,
  testForecaster,
  testWeights,
} from "@stratacast/nn/testing";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import essm from "./index.js";
import { multiHeadSystem } from "./layer.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (length, term) => range(length).reduce((total, i) => total + term(i), 0);

function system(settings, values = {}) {
  const weights = testWeights();
  const defaults = { heads: 1, bidirectional: false, conjugates: true, minStep: 0.05, maxStep: 0.5, stateRateScale: 1 };
  const layer = multiHeadSystem(weights, { ...defaults, ...settings });
  for (const [name, given] of Object.entries(values)) weights.get(name).data.set(given);
  return { weights, layer, run: (input) => runLayer(weights, layer, input) };
}

/** The real part of x[t] = exp(lambda dt) x[t - 1] + (exp(lambda dt) - 1) / lambda v[t], for lambda = a + i b. */
function modeRecurrence(a, b, dt, inputs) {
  const [stepRe, stepIm] = [Math.cos(b * dt), Math.sin(b * dt)].map((part) => part * Math.exp(a * dt));
  const [holdRe, holdIm] = [(stepRe - 1) * a + stepIm * b, stepIm * a - (stepRe - 1) * b].map(
    (part) => part / (a * a + b * b),
  );
  let [re, im] = [0, 0];
  return inputs.map((v) => {
    [re, im] = [stepRe * re - stepIm * im + holdRe * v, stepRe * im + stepIm * re + holdIm * v];
    return re;
  });
}

describe("the toy system of section 5.1", () => {
  const [dt, steps] = [0.005, 2000];
  const a = new Matrix([
    [-0.2, 1],
    [-1, -3],
  ]);
  const inputs = range(steps).map((k) => [Math.sin((k + 1) * dt), Math.cos(2 * (k + 1) * dt)]);
  let [term, transition] = [Matrix.eye(2), Matrix.eye(2)];
  for (let k = 1; k < 10; k++) {
    term = term.mmul(a).mul(dt / k);
    transition = transition.add(term);
  }
  const hold = inverse(a).mmul(Matrix.sub(transition, Matrix.eye(2)));
  const denseFrom = (start) => {
    let state = Matrix.columnVector(start);
    return inputs.flatMap((u) => {
      state = transition.mmul(state).add(hold.mmul(Matrix.columnVector(u)));
      return state.to1DArray();
    });
  };

  it("gives the same as a dense recurrence, a diagonal one, a direct convolution and the layer", async () => {
    const { realEigenvalues, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(a);
    expect(
      maxDifference(
        realEigenvalues.toSorted((x, y) => x - y),
        [-2.5798, -0.6202],
      ),
    ).toBeLessThan(1e-5);
    const dense = denseFrom([0, 0]);

    const modalInputs = inverse(vectors).mmul(new Matrix(inputs).transpose());
    const modes = new Matrix(realEigenvalues.map((rate, n) => modeRecurrence(rate, 0, dt, modalInputs.getRow(n))));
    expect(maxDifference(vectors.mmul(modes).transpose().to1DArray(), dense)).toBeLessThan(1e-9);

    let kernel = hold;
    const direct = Matrix.zeros(2, 1);
    for (const u of inputs.toReversed()) {
      direct.add(kernel.mmul(Matrix.columnVector(u)));
      kernel = transition.mmul(kernel);
    }
    expect(maxDifference(direct.to1DArray(), dense.slice(-2))).toBeLessThan(1e-9);

    const { run } = system(
      { width: 2, states: 2, conjugates: false, minStep: dt, maxStep: dt },
      {
        damping: realEigenvalues,
        frequencies: [0, 0],
        input: inverse(vectors).transpose().to1DArray(),
        output: vectors.transpose().to1DArray(),
        skip: [0, 0],
      },
    );
    const { data } = await run({ data: Float32Array.from(inputs.flat()), shape: [1, steps, 2] });
    expect(maxDifference(data, dense)).toBeLessThan(1e-5);
    expect(maxDifference(data.slice(-2), [0.5599, 0.00282])).toBeLessThan(1e-5);
    // Proposition 1: of a start at (1, 0), which the convolution knows nothing of, exp(10 A) (1, 0) is left.
    const gap = denseFrom([1, 0]).map((y, i) => y - data[i]);
    expect(maxDifference(gap.slice(-2), [0.00246, -0.00103])).toBeLessThan(1e-5);
  });
});

describe("the multi-head system", () => {
  it.each([false, true])(
    "equals the complex recurrence and its gradients (bidirectional: %s)",
    async (bidirectional) => {
      const { weights, layer } = system({ width: 4, states: 6, heads: 2, bidirectional });
      const plain = (x, w) => {
        const states = range(6).map((n) => {
          const first = 2 * Math.floor(n / 3);
          const v = range(7).map((t) => sum(2, (f) => x[4 * t + first + f] * w.input[3 * (first + f) + (n % 3)]));
          const run = (inputs) => modeRecurrence(w.damping[n], w.frequencies[n], Math.exp(w.logStep[n]), inputs);
          const later = run(v.toReversed()).toReversed();
          return run(v).map((state, t) => state + (bidirectional ? (later[t + 1] ?? 0) : 0));
        });
        return x.map((u, i) => {
          const [t, first] = [i >> 2, 3 * ((i % 4) >> 1)];
          return w.skip[i % 4] * u + 2 * sum(3, (n) => states[first + n][t] * w.output[2 * (first + n) + (i % 2)]);
        });
      };
      const errors = await errorsAgainst(plain, weights, layer, randomArray([1, 7, 4], 0));
      expect(errors.value).toBeLessThan(1e-5);
      expect(errors.gradient).toBeLessThan(1e-4);
    },
  );

  it("starts every head on one of each pair of the skew matrix's eigenvalues, and on the same B", () => {
    const { weights } = system({ width: 4, states: 8, heads: 2 });
    const magnitudes = [19.8574, 5.3542, 1.9578, 0.4275];
    expect(maxDifference(weights.get("frequencies").data.map(Math.abs), [...magnitudes, ...magnitudes])).toBeLessThan(
      1e-4,
    );
    expect(new Set(weights.get("damping").data)).toEqual(new Set([-0.5]));
    expect(weights.get("input").data.slice(8)).toEqual(weights.get("input").data.slice(0, 8));
  });

  it("is one head with block-diagonal B and C, so no head sees another's features", async () => {
    const two = system({ width: 4, states: 4, heads: 2 });
    const values = Object.fromEntries(two.weights.list().map(({ name, data }) => [name, data]));
    const dense = (blocks) => range(16).map((i) => (i >> 3 === (i % 4) >> 1 ? blocks[2 * (i >> 2) + (i % 2)] : 0));
    const one = system(
      { width: 4, states: 4 },
      { ...values, input: dense(values.input), output: dense(values.output) },
    );
    const input = randomArray([2, 5, 4], 0);
    const before = await two.run(input);
    expect(maxDifference(await one.run(input), before)).toBeLessThan(1e-6);
    const after = await two.run(mapChannels(input, (v, feature) => (feature < 2 ? -v : v)));
    expect(pickChannels(after, [2, 3])).toEqual(pickChannels(before, [2, 3]));
  });

  it("answers an impulse with V after it and, both ways, with V mirrored from the step before", async () => {
    const scalar = { width: 1, states: 1, conjugates: false, minStep: 0.3, maxStep: 0.3 };
    const values = { frequencies: [2], input: [1], output: [1], skip: [0] };
    const impulse = { data: Float32Array.of(0, 0, 1, 0, 0), shape: [1, 5, 1] };
    const v = modeRecurrence(-0.5, 2, 0.3, [1, 0, 0]);
    expect(maxDifference(await system(scalar, values).run(impulse), [0, 0, ...v])).toBeLessThan(1e-6);
    const bothWays = system({ ...scalar, bidirectional: true }, values);
    expect(maxDifference(await bothWays.run(impulse), [v[1], v[0], ...v])).toBeLessThan(1e-6);
  });

  it("gives the same at twice the sampling rate with half the step", async () => {
    const { weights, run } = system({ width: 2, states: 4 });
    const input = randomArray([1, 6, 2], 0);
    const coarse = await run(input);
    weights.get("logStep").data = weights.get("logStep").data.map((value) => value - Math.LN2);
    const repeated = Float32Array.from(range(24), (i) => input.data[2 * (i >> 2) + (i % 2)]);
    const { data } = await run({ data: repeated, shape: [1, 12, 2] });
    expect(
      maxDifference(
        data.filter((_, i) => i % 4 >= 2),
        coarse,
      ),
    ).toBeLessThan(1e-5);
  });

  it("holds a growing mode at a real part of -1e-4", async () => {
    const [growing, held] = [3, -1e-4].map((rate) => system({ width: 1, states: 1 }, { damping: [rate] }));
    const input = randomArray([1, 50, 1], 0);
    expect(await growing.run(input)).toEqual(await held.run(input));
  });
});

describe("essm", () => {
  const task = { lookback: 8, horizon: 4, channels: 1 };
  const blockWeights = async (options) =>
    (await testForecaster(essm, task, { width: 128, states: 128, blocks: 1, ...options })).weights
      .scope("block0")
      .count();

  it("saves the weights of Table 4 with more heads, and spends none on the backward kernel", async () => {
    const [four, sixteen, sixtyFour] = await Promise.all([4, 16, 64].map((heads) => blockWeights({ heads })));
    expect([four - sixteen, sixteen - sixtyFour]).toEqual([6144, 1536]);
    expect([await blockWeights({ heads: 32 }), await blockWeights({ heads: 32, bidirectional: false })]).toEqual([
      34_816, 34_816,
    ]);
  });

  it("refuses heads that do not divide the width", () =>
    expect(testForecaster(essm, task, { heads: 3 })).rejects.toThrow("heads (3) must divide"));
});
