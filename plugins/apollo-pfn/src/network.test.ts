import { compileWithWeights, tf } from "@stratacast/nn";
import { errorsAgainst, maxDifference, randomArray, runLayer, testWeights } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { acrossColumns, acrossRows } from "./attention.js";
import { binEdges, binOf, densityMean, densityQuantile } from "./density.js";
import { encode } from "./encoding.js";
import { apolloNetwork } from "./network.js";
import { absolutePositions, rotate } from "./positions.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function roughen(weights) {
  for (const [seed, weight] of weights.list().entries())
    weight.data = randomArray(weight.shape, seed).data.map((v) => v / 2);
  return weights;
}

/** Two-head attention among tokens of width 4. `turn` places a head's pair of channels in time. */
function plainAttention(tokens, weights, turn = (pair) => pair) {
  const through = (name, x) =>
    range(4).map((j) =>
      dot(
        x,
        range(4).map((i) => weights[`${name}/kernel`][i * 4 + j]),
      ),
    );
  const mapped = Object.fromEntries(
    ["query", "key", "value"].map((name) => [name, tokens.map((x) => through(name, x))]),
  );
  const part = (name, t, head) => mapped[name][t].slice(2 * head, 2 * head + 2);
  return tokens.map((_, i) => {
    const mixed = [0, 1].flatMap((head) => {
      const shares = tokens.map((_, j) =>
        Math.exp(dot(turn(part("query", i, head), i, head), turn(part("key", j, head), j, head)) / Math.SQRT2),
      );
      const total = shares.reduce((a, b) => a + b);
      return [0, 1].map(
        (k) =>
          dot(
            shares,
            tokens.map((_, j) => part("value", j, head)[k]),
          ) / total,
      );
    });
    return through("output", mixed);
  });
}

describe("attention", () => {
  const cells = randomArray([3, 1, 3, 4], 9);
  const cell = (x, column, row) => x.slice((column * 3 + row) * 4, (column * 3 + row + 1) * 4);

  it("across columns equals a plain loop, with its gradients", async () => {
    const weights = testWeights();
    const layer = acrossColumns(weights, 4, 2);
    const plain = (x, w) =>
      range(3).flatMap((f) =>
        range(3).flatMap(
          (t) =>
            plainAttention(
              range(3).map((g) => cell(x, g, t)),
              w,
            )[f],
        ),
      );
    const errors = await errorsAgainst(plain, roughen(weights), (x) => layer(x, x), cells);
    expect(Math.max(errors.value, errors.gradient)).toBeLessThan(1e-4);
  });

  it("across rows equals a plain loop with RoPE, for the last rows, with its gradients", async () => {
    const weights = testWeights();
    const layer = acrossRows(weights, 4, 2, true);
    const turn = ([a, b], t, head) => {
      const angle = (2 * Math.PI * t) / [6, 3.5][head];
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      return [a * cos - b * sin, a * sin + b * cos];
    };
    const plain = (x, w) =>
      range(3).flatMap((f) =>
        plainAttention(
          range(3).map((t) => cell(x, f, t)),
          w,
          turn,
        )
          .slice(1)
          .flat(),
      );
    const errors = await errorsAgainst(plain, roughen(weights), (x) => layer(x, 2, 3), cells);
    expect(Math.max(errors.value, errors.gradient)).toBeLessThan(1e-4);
  });
});

describe("positions", () => {
  it("RoPE scores survive a common shift in time, and no other", async () => {
    const scores = (from, to) =>
      runLayer(
        testWeights(),
        (x) => tf.matMul(rotate(x, 16, from), rotate(x, 16, to), false, true),
        randomArray([5, 16], 0),
      );
    expect(maxDifference(await scores(37, 37), await scores(0, 0))).toBeLessThan(1e-4);
    expect(maxDifference(await scores(37, 0), await scores(0, 0))).toBeGreaterThan(1);
  });

  it("Omega follows its formula, and is exact where 2^j is huge", async () => {
    const { data } = await runLayer(testWeights(), (x) => tf.mul(x, absolutePositions(101, 64)), {
      data: Float32Array.of(1),
      shape: [1],
    });
    expect(data[100 * 64 + 2]).toBeCloseTo(Math.cos((2 * Math.PI * 400) / 4096), 6);
    expect(data[100 * 64 + 5]).toBeCloseTo(Math.sin((2 * Math.PI * 3200) / 4096), 6);
    expect([...data.slice(-2)]).toEqual([1, 0]);
  });
});

describe("the network", () => {
  const [lookback, horizon] = [8, 3];
  const history = randomArray([lookback], 1).data;
  const covariate = randomArray([lookback + horizon], 2).data;

  async function logits(problem, positions, visible) {
    const weights = testWeights();
    const network = apolloNetwork(weights, { width: 8, layers: 2, heads: 2, hidden: 8, bins: 6, positions });
    const compiled = compileWithWeights(roughen(weights), ({ cells }) => ({ y: network(cells, horizon, visible) }));
    const { y } = await compiled.run({ cells: encode([problem], lookback + horizon) });
    await compiled.dispose();
    return y.data;
  }

  it("is blind to the order of the history without Omega and RoPE, and not with them", async () => {
    const reversed = {
      history: history.toReversed(),
      covariates: [covariate.map((v, t) => (t < lookback ? covariate[lookback - 1 - t] : v))],
    };
    const change = async (positions) =>
      maxDifference(await logits({ history, covariates: [covariate] }, positions), await logits(reversed, positions));
    expect(await change(false)).toBeLessThan(1e-4);
    expect(await change(true)).toBeGreaterThan(1e-2);
  });

  it("lets the last step's covariate move the first step's forecast, which TabPFN's mask forbids", async () => {
    const first = async (x, visible) => (await logits({ history, covariates: [x] }, true, visible)).slice(0, 6);
    const change = async (visible) =>
      maxDifference(await first(covariate, visible), await first(covariate.with(-1, 4), visible));
    expect(await change(undefined)).toBeGreaterThan(1e-3);
    expect(await change(lookback)).toBe(0);
  });
});

it("encodes by the history's statistics alone, marks the horizon and pads an odd covariate", () => {
  const { data, shape } = encode(
    [{ history: Float32Array.of(1, 2, 3), covariates: [Float32Array.of(30, 20, 10, 60)] }],
    4,
  );
  expect(shape).toEqual([2, 1, 4, 2]);
  expect([...data]).toEqual([-1, 0, 0, 0, 1, 0, 0, -2, 1, 0, 0, 0, -1, 0, 4, 0]);
});

it("reads the mean and quantiles of a binned uniform density as its closed form has them", () => {
  const edges = binEdges(16);
  const [low, high] = [edges[6], edges[13]];
  const masses = Float32Array.from(range(16), (bin) =>
    bin >= 6 && bin < 13 ? (edges[bin + 1] - edges[bin]) / (high - low) : 0,
  );
  expect(densityMean(masses, edges)).toBeCloseTo((low + high) / 2, 5);
  for (const level of [0.01, 0.5, 0.9])
    expect(densityQuantile(masses, edges, level)).toBeCloseTo(low + level * (high - low), 5);
  expect(range(16).map((bin) => binOf((edges[bin] + edges[bin + 1]) / 2, 16))).toEqual(range(16));
  expect([binOf(-99, 16), binOf(99, 16)]).toEqual([0, 15]);
});
