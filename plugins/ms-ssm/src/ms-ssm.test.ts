import { narrow, tf } from "@stratacast/nn";
import {
  errorsAgainst,
  maxDifference,
  randomArray,
  runLayer,
  testBatch,
  testForecaster,
  testWeights,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { cascade } from "./cascade.js";
import msSsm from "./index.js";
import { multiScaleLayer } from "./layer.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (length, term) => range(length).reduce((total, i) => total + term(i), 0);
const settings = { width: 2, levels: 2, filterLength: 2, states: 2, core: "s6", nested: true, mixer: "input" };

function layerWith(changes) {
  const weights = testWeights();
  const layer = multiScaleLayer(weights, { ...settings, ...changes }, "scaleWeights");
  return { weights, layer, run: (input) => runLayer(weights, layer, input) };
}

/** A cascade of three levels on one feature, and a function from a series to its five streams. */
function scalarCascade(filterLength) {
  const weights = testWeights();
  const decompose = cascade(weights, { levels: 3, filterLength, width: 1, nested: true });
  const streamsOf = async (series) => {
    const input = { data: Float32Array.from(series), shape: [series.length, 1, 1] };
    const { data } = await runLayer(weights, (x) => tf.stack(decompose(x)), input);
    return range(5).map((s) => [...data.subarray(s * series.length, (s + 1) * series.length)]);
  };
  return { weights, streamsOf };
}

describe("the cascade", () => {
  const series = [...randomArray([20], 0).data];

  it("with Haar filters adds up to its input, and ends in a moving mean of 8", async () => {
    const { weights, streamsOf } = scalarCascade(2);
    for (const { name, data } of weights.list()) data.set([0.5, name.startsWith("low") ? 0.5 : -0.5]);
    const [raw, ...parts] = await streamsOf(series);
    expect(raw).toEqual(series);
    expect(
      maxDifference(
        range(20).map((t) => sum(4, (s) => parts[s][t])),
        series,
      ),
    ).toBeLessThan(1e-6);
    expect(
      maxDifference(
        parts[3],
        range(20).map((t) => sum(8, (k) => series[t - k] ?? 0) / 8),
      ),
    ).toBeLessThan(1e-6);
  });

  it.each([2, 3])("with %i taps responds as its dilated filters convolved, over 1 + 7 (K - 1) steps", async (taps) => {
    const { weights, streamsOf } = scalarCascade(taps);
    const impulse = range(20).map((t) => Number(t === 0));
    const expected = range(3).reduce(
      (x, level) =>
        x.map((_, t) => sum(taps, (k) => weights.get(`lowPass${level}`).data[k] * (x[t - k * 2 ** level] ?? 0))),
      impulse,
    );
    const response = (await streamsOf(impulse))[4];
    expect(maxDifference(response, expected)).toBeLessThan(1e-6);
    expect(response.findLastIndex((value) => value !== 0) + 1).toBe(1 + 7 * (taps - 1));
  });

  it("delays every stream as its input is delayed", async () => {
    const { streamsOf } = scalarCascade(2);
    const delay = (values) => [0, ...values.slice(0, -1)];
    expect(maxDifference((await streamsOf(delay(series))).flat(), (await streamsOf(series)).flatMap(delay))).toBe(0);
  });
});

/** The layer of `settings` on one sequence, as scalar loops. It selects from the raw input, whatever the filters are. */
function plainSequence(x, w, { core, nested }) {
  const steps = x.length / 2;
  const affine = (name, t, j, outputs) => sum(2, (f) => x[2 * t + f] * w[`${name}/kernel`][f * outputs + j]);
  const feature = (f) => {
    const filter = (name, source, dilation) =>
      source.map((_, t) => sum(2, (k) => w[`cascade/${name}`][2 * k + f] * (source[t - k * dilation] ?? 0)));
    const raw = range(steps).map((t) => x[2 * t + f]);
    const second = nested ? [filter("lowPass0", raw, 1), 2] : [raw, 1];
    const streams = [raw, filter("highPass0", raw, 1), filter("highPass1", ...second), filter("lowPass1", ...second)];
    const h = new Array(8).fill(0);
    const advance = (t, s, n) => {
      const [state, own] = [2 * s + n, 4 * s + 2 * n + f];
      const selected = core === "s6" ? affine("core/stepDown", t, s, 4) * w["core/stepUp"][2 * s + f] : 0;
      const dt = Math.log1p(Math.exp(selected + w["core/stepBias"][2 * s + f]));
      const [b, c] = ["core/input", "core/output"].map((name) =>
        core === "s6" ? affine(name, t, state, 8) : w[name][own],
      );
      const a = -Math.exp(w["core/logRate"][own]);
      h[state] = Math.exp(dt * a) * h[state] + (Math.expm1(dt * a) / a) * b * streams[s][t];
      return c * h[state];
    };
    return range(steps).map((t) =>
      sum(4, (s) => (affine("mixer", t, s, 4) + w["mixer/bias"][s]) * sum(2, (n) => advance(t, s, n))),
    );
  };
  const [first, second] = [feature(0), feature(1)];
  return first.flatMap((value, t) => [value, second[t]]);
}

describe("the multi-scale layer", () => {
  it.each([
    { core: "s6", nested: true },
    { core: "s4", nested: true },
    { core: "s6", nested: false },
  ])("with %o equals scalar loops, in values and gradients", async (variant) => {
    const { weights, layer } = layerWith(variant);
    const plain = (x, w) => [x.slice(0, 12), x.slice(12)].flatMap((sequence) => plainSequence(sequence, w, variant));
    const errors = await errorsAgainst(plain, weights, layer, randomArray([2, 6, 2], 0));
    expect(errors.value).toBeLessThan(1e-5);
    expect(errors.gradient).toBeLessThan(1e-3);
  });

  it("starts each scale's rates in their own band, the coarsest slowest", () => {
    const { data } = layerWith({ levels: 3, states: 4, width: 16 }).weights.get("core/logRate");
    const bands = range(5).map(
      (s) => new Set(data.subarray(64 * s, 64 * (s + 1)).map((log) => Math.ceil(Math.exp(log) / 4))),
    );
    expect(bands).toEqual([5, 4, 3, 2, 1].map((band) => new Set([band])));
  });

  it("is linear with the s4 core and a fixed mixer, and only then", async () => {
    const input = randomArray([1, 6, 2], 0);
    const tripled = ({ data, shape }) => ({ data: data.map((v) => 3 * v), shape });
    const bend = async ({ run }) => maxDifference(await run(tripled(input)), tripled(await run(input)));
    expect(await bend(layerWith({ core: "s4", mixer: "fixed" }))).toBeLessThan(1e-6);
    expect(await bend(layerWith({ core: "s6", mixer: "fixed" }))).toBeGreaterThan(0.01);
    expect(await bend(layerWith({ core: "s4", mixer: "input" }))).toBeGreaterThan(0.01);
  });

  it("reaches past the cascade through its state space models alone, and never into the future (equation 6)", async () => {
    const [steps, probed] = [24, 21];
    const influenceByLag = async (core) => {
      const { weights, layer } = layerWith({ core, levels: 3, width: 1, mixer: "fixed" });
      const slope = (x, pass) => tf.grad((input) => tf.sum(narrow(layer(input, pass), 1, probed, 1)))(x);
      const influence = [...(await runLayer(weights, slope, randomArray([1, steps, 1], 0))).data].map(Math.abs);
      expect(influence.slice(probed + 1)).toEqual([0, 0]);
      return influence.slice(0, probed + 1).toReversed();
    };
    const distance = (byLag) => sum(byLag.length, (lag) => lag * byLag[lag]) / sum(byLag.length, (lag) => byLag[lag]);
    const [without, withModels] = [await influenceByLag("none"), await influenceByLag("s6")];
    expect(Math.max(...without.slice(8))).toBe(0);
    expect(Math.min(...withModels.slice(8))).toBeGreaterThan(0);
    expect(distance(withModels)).toBeGreaterThan(distance(without));
  });
});

describe("ms-ssm", () => {
  const task = { lookback: 12, horizon: 4, channels: 3 };

  it("has 2,053 weights in a block of width 16 with 4 states", async () => {
    expect((await testForecaster(msSsm, task, { width: 16, states: 4 })).weights.scope("block0").count()).toBe(2053);
  });

  it("explains scale weights that are no distribution, and that the filters leave alone", async () => {
    const forecaster = await testForecaster(msSsm, task, { patchLength: 4, blocks: 1 });
    const shares = async () => (await forecaster.explain(testBatch(task, 2)))["block0/scaleWeights"];
    const before = await shares();
    expect(before.shape).toEqual([2, 3, 3, 5]);
    expect(Math.min(...before.data)).toBeLessThan(0);
    for (const { data } of forecaster.weights.scope("block0/cascade").list()) data.fill(1);
    expect(await shares()).toEqual(before);
  });
});
