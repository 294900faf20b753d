import { tf } from "@stratacast/nn";
import {
  errorsAgainst,
  lossGradients,
  maxDifference,
  randomArray,
  runLayer,
  testBatch,
  testForecaster,
  testWeights,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { companionColumn, discretization } from "./discretization.js";
import chimera from "./index.js";
import { closedLoop, ssm2d } from "./ssm.js";
import { byDiagonal, fromSweep, sweep, toSweep } from "./sweep.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (length, term) => range(length).reduce((total, i) => total + term(i), 0);
const softplus = (x) => Math.log1p(Math.exp(x));
const settings = { width: 3, states: 2, bidirectional: true, selective: true, coupled: true };
const impulseAt = (place, shape) => ({ data: randomArray(shape, 0).data.map((_, i) => Number(i === place)), shape });

/** The companion matrix with this last column, times x. */
const companion = (column, x) => column.map((entry, n) => (x[n - 1] ?? 0) + entry * x.at(-1));

/** h after the time dt under h' = A h + held, by Taylor steps that are each far shorter than it. */
function integrate(column, start, held, dt, steps = 4) {
  const h = [...start];
  for (let step = 0; step < steps; step++) {
    let term = companion(column, h).map((slope, n) => ((slope + held[n]) * dt) / steps);
    for (let order = 2; order < 14; order++) {
      for (const [n, value] of term.entries()) h[n] += value;
      term = companion(column, term).map((value) => (value * dt) / steps / order);
    }
  }
  return h;
}

/** One direction of `settings` as a double loop over x[v][t][feature]. Past the last step it feeds itself. */
function plainDirection(x, weights, direction, ahead) {
  const w = (name) =>
    weights[name].slice((direction * weights[name].length) / 2, ((direction + 1) * weights[name].length) / 2);
  const [kernel, bias, a2, a3, logRates] = ["kernel", "bias", "timeFromVariate", "variateFromTime", "logRates"].map(w);
  const a1 = w("factors")
    .map((raw) => -softplus(raw))
    .toReversed();
  const atRest = range(3).map(() => [0, 0, 0, 0]);
  const states = x.map(() => []);
  return x.map((row, v) =>
    range(row.length + ahead).map((t) => {
      const [earlier, above] = [states[v][t - 1] ?? atRest, states[v - 1]?.[t] ?? atRest];
      const input = row[t] ?? earlier.map((h) => sum(4, (n) => w("feedback")[n] * h[n]));
      const centred = input.map((value) => value - sum(3, (f) => input[f]) / 3);
      const deviation = Math.sqrt(sum(3, (f) => centred[f] ** 2) / 3 + 1e-5);
      const selected = bias.map((b, j) => b + sum(3, (f) => kernel[3 * j + f] * centred[f]) / deviation);
      const [dt1, dt2] = [0, 1].map((j) => Math.min(softplus(selected[j]), 1));
      states[v][t] = input.map((value, f) => {
        const held = companion(a2, earlier[f].slice(2)).map((cross, n) => cross + selected[2 + n] * value);
        const h2 = range(2).map((n) => {
          const a4 = -Math.exp(logRates[n]);
          return (
            Math.exp(dt2 * a4) * above[f][2 + n] +
            (Math.expm1(dt2 * a4) / a4) * (a3[n] * above[f][n] + selected[4 + n] * value)
          );
        });
        return [...integrate(a1, earlier[f].slice(0, 2), held, dt1, 1), ...h2];
      });
      return states[v][t].map((h) => sum(4, (n) => selected[6 + n] * h[n]));
    }),
  );
}

/** Both directions on [C, T, B, 3], giving the steps ahead if there are any, and otherwise all. */
function plainModel([variates, steps, windows], ahead) {
  return (x, w) => {
    const results = range(windows).map((b) => {
      const grid = range(variates).map((v) =>
        range(steps).map((t) => range(3).map((f) => x[((v * steps + t) * windows + b) * 3 + f])),
      );
      return [plainDirection(grid, w, 0, ahead), plainDirection(grid.toReversed(), w, 1, ahead).toReversed()];
    });
    const times = ahead ? range(ahead).map((t) => steps + t) : range(steps);
    return range(variates).flatMap((v) =>
      times.flatMap((t) => results.flatMap(([down, up]) => down[v][t].map((y, f) => y + up[v][t][f]))),
    );
  };
}

/** With every weight moved off its start, so that the directions differ and no term is zero. */
function roughModel(make, changes = {}) {
  const weights = testWeights();
  const layer = make(weights, { ...settings, ...changes }, 0.5);
  for (const [seed, weight] of weights.list().entries()) {
    const noise = randomArray(weight.shape, seed).data;
    weight.data = weight.data.map((value, i) => value + noise[i] / 4);
  }
  return { weights, layer, run: (input) => runLayer(weights, layer, input) };
}

describe("the sweep", () => {
  it("counts lattice paths when every coefficient is 1", async () => {
    const grid = { variates: 3, steps: 4, windows: 1 };
    const layer = (x) => {
      const inputs = byDiagonal(toSweep(x, grid, 1), grid);
      const ones = tf.tensor([1, 0, 1, 0, 0, 1, 0, 1, 1, 1], [1, 1, 5, 2]);
      const cellsAt = (k) => ({ transition: tf.tile(ones, [1, inputs[k].shape[1], 1, 1]), input: inputs[k] });
      const { states } = sweep(grid, new Array(3).fill(tf.zeros([1, 1, 2, 1])), cellsAt);
      return tf.transpose(fromSweep(tf.squeeze(states, [3]), grid)[0], [3, 0, 1, 2]);
    };
    const { data } = await runLayer(testWeights(), layer, impulseAt(0, [3, 4, 1, 1]));
    expect([...data.slice(0, 12)]).toEqual([1, 2, 2, 2, 0, 2, 4, 6, 0, 2, 6, 12]);
    expect([...data.slice(12)]).toEqual([1, 0, 0, 0, 2, 2, 2, 2, 2, 4, 6, 8]);
  });

  it.each([
    [3, 2, 2],
    [2, 4, 1],
  ])("equals a double loop over %i variates, %i steps and %i windows, with its gradients", async (...shape) => {
    const { weights, layer } = roughModel(ssm2d);
    const errors = await errorsAgainst(plainModel(shape, 0), weights, layer, randomArray([...shape, 3], 0));
    expect(errors.value).toBeLessThan(1e-5);
    expect(errors.gradient).toBeLessThan(1e-4);
  });

  it("in a closed loop equals a double loop that feeds itself, with its gradients", async () => {
    const { weights, layer } = roughModel(closedLoop);
    const errors = await errorsAgainst(
      plainModel([2, 2, 1], 2),
      weights,
      (x) => layer(x, 2).future,
      randomArray([2, 2, 1, 3], 0),
    );
    expect(errors.value).toBeLessThan(1e-5);
    expect(errors.gradient).toBeLessThan(1e-4);
  });
});

describe("the two-dimensional model", () => {
  it.each([
    [{ coupled: false, bidirectional: false }, ["....", ".###", ".#.."]],
    [{ coupled: true, bidirectional: false }, ["....", ".###", ".###"]],
    [{ coupled: true, bidirectional: true }, [".###", ".###", ".###"]],
  ])("with %o carries an impulse to the cells %j", async (changes, reached) => {
    const { data } = await roughModel(ssm2d, { ...changes, width: 1 }).run(impulseAt(5, [3, 4, 1, 1]));
    expect([...data].map((y) => (y === 0 ? "." : "#")).join("")).toBe(reached.join(""));
  });

  it("reverses its output when the variates are reversed and the directions swap weights", async () => {
    const swapHalves = ({ data, shape }) => ({
      data: data.map((_, i) => data[(i + data.length / 2) % data.length]),
      shape,
    });
    const { weights, run } = roughModel(ssm2d);
    const input = randomArray([2, 3, 1, 3], 0);
    const expected = swapHalves(await run(input));
    for (const weight of weights.list()) weight.data = swapHalves(weight).data;
    expect(maxDifference(await run(swapHalves(input)), expected)).toBeLessThan(1e-6);
  });

  it("takes the same step in three parts as in one (Proposition 3.1)", async () => {
    const afterHolding = async (steps) => {
      const { weights, run } = roughModel(ssm2d, { width: 1, selective: false, coupled: false, bidirectional: false });
      weights.get("bias").data[0] = Math.log(Math.expm1(0.9 / steps));
      return (await run({ data: new Float32Array(steps).fill(1), shape: [1, steps, 1, 1] })).data.at(-1);
    };
    expect(await afterHolding(3)).toBeCloseTo(await afterHolding(1), 6);
  });

  it.each([
    [4, 2, 1, [-1, -4, -6, -4]],
    [4, 6, 9, [-81, -108, -54, -12]],
    [8, 2, 1, [-1, -8, -28, -56, -70, -56, -28, -8]],
  ])(
    "has the exact exp(A1) at the largest step, for %i states and factors s^2 + %i s + %i",
    async (size, p, q, column) => {
      const layer = (factors) => {
        const [timeStep, timeInput] = [tf.ones([1, 1, 1]), tf.ones([1, size, 1])];
        const transitions = discretization({ time: companionColumn(factors), variate: tf.fill([1, size], -1) });
        const transition = transitions({ timeStep, variateStep: timeStep, timeInput, variateInput: timeInput });
        return tf.slice(transition, [0, 0, 0, 0], [1, 1, size, size]);
      };
      const factors = { data: Float32Array.from(range(size), (i) => (i % 2 ? q : p)), shape: [1, size / 2, 2] };
      const zeros = new Array(size).fill(0);
      const expected = range(size).flatMap((n) => integrate(column, zeros.with(n, 1), zeros, 1, 50));
      const error = maxDifference(await runLayer(testWeights(), layer, factors), expected);
      expect(error / Math.max(...expected.map(Math.abs))).toBeLessThan(1e-3);
    },
  );
});

describe("chimera", () => {
  const task = { lookback: 7, horizon: 5, channels: 2 };
  const small = { patchLength: 4, width: 4, states: 2 };

  it.each([task, { lookback: 512, horizon: 720, channels: 21 }])(
    "has 3,044 weights with patches of 8, for %o",
    async (some) => {
      expect((await testForecaster(chimera, some, { patchLength: 8, width: 16, states: 4 })).weights.count()).toBe(
        3044,
      );
    },
  );

  it("begins a longer forecast with the shorter one", async () => {
    const forecast = async (horizon) =>
      (await (await testForecaster(chimera, { ...task, horizon }, small)).predict(testBatch(task, 1))).point.data;
    expect(maxDifference((await forecast(10)).slice(0, 10), await forecast(5))).toBeLessThan(1e-6);
  });

  it("trains every weight, on the forecast's error plus that of the decoder's guesses", async () => {
    const forecaster = await testForecaster(chimera, task, small);
    const batch = testBatch(task, 2);
    const { loss, gradients } = await lossGradients(forecaster, batch);
    const { data } = (await forecaster.predict(batch)).point;
    expect(loss).toBeGreaterThan(sum(20, (i) => (data[i] - batch.target.data[i]) ** 2) / 20 + 0.01);
    expect(forecaster.weights.list().filter(({ name }) => !gradients[name]?.data.some((g) => g !== 0))).toEqual([]);
  });

  it("skips data too wide to sweep, and names the option that overrides this", () => {
    expect(chimera.skip({ maxChannels: 64 }, { channels: 321 })).toContain("chimera.maxChannels");
    expect(chimera.skip({ maxChannels: 64 }, { channels: 64 })).toBeUndefined();
  });
});
