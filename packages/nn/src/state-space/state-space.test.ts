import { tf } from "@stratacast/engine";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { normal } from "../initializers.js";
import { defineNeuralPlugin } from "../plugin.js";
import {
  errorsAgainst,
  mapChannels,
  maxDifference,
  randomArray,
  runLayer,
  testBatch,
  testForecaster,
  testWeights,
} from "../testing.js";
import {
  Complex,
  dampedOscillation,
  forecastingShell,
  gatedOutput,
  hippoSystem,
  linearScan,
  longConvolution,
  normalModes,
  projectBlocks,
  residualStack,
  trailingPatches,
} from "./index.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (length, term) => range(length).reduce((total, i) => total + term(i), 0);
const size = (most) => fc.integer({ min: 1, max: most });

async function expectAgreement(plain, weights, layer, shape) {
  const errors = await errorsAgainst(plain, weights, layer, randomArray(shape, 1));
  expect(errors.value).toBeLessThan(1e-5);
  expect(errors.gradient).toBeLessThan(1e-4);
}

describe("errorsAgainst", () => {
  it("tells a wrong value from a wrong gradient", async () => {
    const square = (x) => x.map((v) => v * v);
    const steep = tf.customGrad((x) => ({ value: tf.square(x), gradFunc: (dy) => dy }));
    const errorsOf = (layer) => errorsAgainst(square, testWeights(), layer, randomArray([5], 0));
    const [shifted, misled] = [await errorsOf((x) => tf.add(tf.square(x), 1)), await errorsOf((x) => steep(x))];
    expect([shifted.value > 0.1, shifted.gradient > 1e-4]).toEqual([true, false]);
    expect([misled.value > 1e-4, misled.gradient > 0.1]).toEqual([false, true]);
  });
});

describe("longConvolution", () => {
  it("equals the plain sums, causal or not, in values and gradients", () =>
    fc.assert(
      fc.asyncProperty(size(2), size(7), size(3), fc.boolean(), async (rows, steps, width, bothWays) => {
        const weights = testWeights();
        const [forward, backward] = ["forward", "backward"].map((name) => weights.add(name, [width, steps], normal(1)));
        const skip = weights.add("skip", [width], normal(1));
        const layer = (x) =>
          longConvolution(x, { forward: forward.value, backward: bothWays && backward.value, skip: skip.value });
        const plain = (x, w) =>
          x.map((current, i) => {
            const [t, f] = [Math.floor(i / width) % steps, i % width];
            const earlier = sum(t + 1, (l) => w.forward[f * steps + l] * x[i - l * width]);
            const later = sum(steps - 1 - t, (l) => w.backward[f * steps + l] * x[i + (l + 1) * width]);
            return w.skip[f] * current + earlier + (bothWays ? later : 0);
          });
        await expectAgreement(plain, weights, layer, [rows, steps, width]);
      }),
      { seed: 1, numRuns: 15 },
    ));
});

describe("linearScan", () => {
  it("equals a scalar loop, in values and gradients", () =>
    fc.assert(
      fc.asyncProperty(size(9), size(3), async (steps, width) => {
        const weights = testWeights();
        const decay = weights.add("decay", [steps, width], normal(0.7));
        const plain = (x, w) => {
          const states = [...x];
          for (let i = width; i < x.length; i++) states[i] += w.decay[i] * states[i - width];
          return states;
        };
        await expectAgreement(plain, weights, (x) => linearScan(decay.value, x), [steps, width]);
      }),
      { seed: 1, numRuns: 15, examples: [[1, 1]] },
    ));
});

describe("Complex", () => {
  it("gives the damped oscillation of the polar closed form", async () => {
    const layer = (x) => {
      const z = Complex.fromPair(x);
      return dampedOscillation(z.reciprocal(), z, 3);
    };
    const plain = ([a, b]) =>
      range(3).map((l) => (Math.exp(l * a) / Math.hypot(a, b)) * Math.cos(l * b - Math.atan2(b, a)));
    await expectAgreement(plain, testWeights(), layer, [2, 1]);
  });

  it("keeps the digits of exp(z) - 1 near zero", async () => {
    const layer = (x) => Complex.fromPair(x).expm1().real;
    const { data } = await runLayer(testWeights(), layer, { data: Float32Array.of(-1e-6, 1e-3), shape: [2, 1] });
    expect(data[0] / (Math.exp(-1e-6) * Math.cos(1e-3) - 1)).toBeCloseTo(1, 5);
  });
});

describe("normalModes", () => {
  it.each(["legs", "legt", "fout"])("writes %s as a diagonal less its low-rank term", (basis) => {
    const system = hippoSystem(basis, 16);
    const { frequencies, project } = normalModes(system);
    const x = Array.from(randomArray([16], 0).data);
    const modal = project(x);
    // Each stored mode stands for its conjugate too, hence the factors of 2.
    expect(2 * sum(16, (n) => modal[n] ** 2)).toBeCloseTo(
      sum(16, (n) => x[n] ** 2),
      9,
    );
    const lowRank = system.lowRank.map(project);
    const expected = modal.map((value, n) => {
      const turned = n < 8 ? -frequencies[n] * modal[n + 8] : frequencies[n - 8] * modal[n - 8];
      const pulled = sum(lowRank.length, (r) => lowRank[r][n] * 2 * sum(16, (k) => lowRank[r][k] * modal[k]));
      return system.damping * value + turned - pulled;
    });
    const moved = new Matrix(system.transition).mmul(Matrix.columnVector(x)).to1DArray();
    expect(maxDifference(project(moved), expected)).toBeLessThan(1e-9);
  });
});

describe("blocks", () => {
  it("projectBlocks keeps each block's features apart", async () => {
    const weights = testWeights();
    const blocks = weights.add("blocks", [2, 3, 2], normal(1));
    const plain = (x, w) =>
      range(4).map((j) => sum(3, (i) => x[3 * (j >> 1) + i] * w.blocks[6 * (j >> 1) + 2 * i + (j % 2)]));
    await expectAgreement(plain, weights, (x) => projectBlocks(x, blocks.value), [1, 6]);
  });

  it.each([
    [true, (x, branch, norm) => norm(x.map((v, i) => v + branch(norm(x)[i])))],
    [false, (x, branch, norm) => norm(x.map((v) => v + branch(v)))],
  ])("residualStack places its norms (pre-norm: %s)", async (preNorm, block) => {
    const weights = testWeights();
    const layer = residualStack(weights, { blocks: 1, width: 4, norm: "layer", preNorm }, () => (x) => tf.square(x));
    const norm = (x) => {
      const centred = x.map((v) => v - sum(4, (i) => x[i]) / 4);
      return centred.map((v) => v / Math.sqrt(sum(4, (i) => centred[i] ** 2) / 4 + 1e-5));
    };
    const input = randomArray([1, 1, 4], 0);
    expect(
      maxDifference(
        await runLayer(weights, layer, input),
        block([...input.data], (v) => v * v, norm),
      ),
    ).toBeLessThan(1e-5);
  });

  it("gatedOutput draws masks that are constant along time", async () => {
    const weights = testWeights();
    const output = gatedOutput(weights, 4, 0.5);
    const masks = [];
    const dropout = (x, _, shape) => masks.push(shape) && x;
    await runLayer(weights, (x) => output(x, { dropout }), randomArray([2, 5, 4], 0));
    expect(masks).toEqual([
      [2, 1, 4],
      [2, 1, 4],
    ]);
  });
});

describe("forecastingShell", () => {
  const task = { lookback: 10, horizon: 3, channels: 2 };
  const plugin = defineNeuralPlugin({
    name: "shell",
    options: { type: "object", properties: {} },
    build: (setup) => ({
      ...forecastingShell({ ...setup, options: { patchLength: 4, width: 5, blocks: 2 } }, () =>
        residualStack(setup.weights, { blocks: 2, width: 5, norm: "layer", preNorm: false }, () => (x) => tf.tanh(x)),
      ),
      training: { epochs: 1, patience: 1, batchSize: 2, learningRate: 1 },
    }),
  });

  it("pads on the left with the first value", async () => {
    const input = { data: Float32Array.of(1, 2, 3, 4, 5), shape: [1, 5] };
    const { data, shape } = await runLayer(testWeights(), (x) => trailingPatches(x, 4), input);
    expect([shape, [...data]]).toEqual([
      [1, 2, 4],
      [1, 1, 1, 1, 2, 3, 4, 5],
    ]);
  });

  it("holds (P + 1) d + (T d + 1) H weights beside its encoder's", async () => {
    expect((await testForecaster(plugin, task)).weights.count()).toBe(5 * 5 + 16 * 3 + 2 * 10);
  });

  it("follows one channel's level and scale, and leaves the other alone", async () => {
    const forecaster = await testForecaster(plugin, task);
    const batch = testBatch(task, 2);
    const affine = (array) => mapChannels(array, (v, c) => (c === 0 ? 3 * v + 2 : v));
    const moved = await forecaster.predict({ ...batch, history: affine(batch.history) });
    expect(maxDifference(moved.point, affine((await forecaster.predict(batch)).point))).toBeLessThan(1e-4);
  });
});
