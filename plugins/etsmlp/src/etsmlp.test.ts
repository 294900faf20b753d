import { tf } from "@stratacast/nn";
import { Complex, longConvolution } from "@stratacast/nn/state-space";
import {
  errorsAgainst,
  maxDifference,
  randomArray,
  runLayer,
  testForecaster,
  testWeights,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { etsmlpEncoder } from "./etsmlp.js";
import etsmlp from "./index.js";
import { options } from "./options.js";
import { complexSmoothing, smoothingKernel } from "./smoothing.js";

const defaults = Object.fromEntries(Object.entries(options.properties).map(([name, schema]) => [name, schema.default]));
const range = (length) => Array.from({ length }, (_, i) => i);
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const exp = ([a, b]) => [Math.exp(a) * Math.cos(b), Math.exp(a) * Math.sin(b)];
const complex = ([real, imaginary]) => new Complex(tf.tensor([real]), tf.tensor([imaginary]));
const evaluate = async (compute, input = randomArray([1], 0)) => (await runLayer(testWeights(), compute, input)).data;

/** The real part of equation 7. */
function recurrence(q, beta, inputs) {
  const decay = exp(q);
  const gain = times([1 - decay[0], -decay[1]], beta);
  let state = [0, 0];
  return inputs.map((x) => {
    state = times(decay, state).map((part, i) => part + gain[i] * x);
    return state[0];
  });
}

function smoothing(settings) {
  const weights = testWeights();
  return { weights, layer: complexSmoothing(weights, { ...defaults, ...settings }) };
}

describe("the smoothing kernel", () => {
  it("is simple exponential smoothing for a real lambda", async () => {
    const input = randomArray([1, 9, 1], 0);
    const layer = (x) => longConvolution(x, { forward: smoothingKernel(complex([Math.log(0.7), 0]), undefined, 9) });
    let level = 0;
    const expected = input.data.map((x) => {
      level = 0.3 * x + 0.7 * level;
      return level;
    });
    expect(maxDifference(await evaluate(layer, input), expected)).toBeLessThan(1e-6);
  });

  it("has the worked values for log lambda = ln 0.5 + i and alpha = 0.1 (1 + i)", async () => {
    const { weights, layer } = smoothing({ hiddenWidth: 1, bidirectional: false, without: "omega" });
    weights.get("forward/logLogLambda").data.set([Math.log(Math.hypot(Math.LN2, 1)), Math.atan2(1, -Math.LN2)]);
    weights.get("forward/logAlpha").data.fill(Math.log(0.1));
    weights.get("forward/logBeta").data.fill(0);
    const response = await runLayer(weights, layer, { data: Float32Array.of(1, 0, 0, 0), shape: [1, 4, 1] });
    expect(maxDifference(response, [0.156154, 0.132441, 0.112221, 0.094998])).toBeLessThan(2e-6);
  });

  it("sums to Re[beta (1 - exp(T q))]", async () => {
    const [q, beta] = [
      [-0.1, 0.4],
      [0.8, -0.3],
    ];
    const [total] = await evaluate(() => tf.sum(smoothingKernel(complex(q), complex(beta), 12)));
    expect(total).toBeCloseTo(beta[0] - times(beta, exp(times(q, [12, 0])))[0], 5);
  });

  it("caps a growing modulus at 0.9999 and keeps its phase, with finite gradients over 4096 steps", async () => {
    const q = { data: Float32Array.of(0.5, 2 ** -7), shape: [2, 1] };
    const kernel = (x) => smoothingKernel(Complex.fromPair(x), undefined, 4096);
    const impulse = range(4096).map((t) => Number(t === 0));
    expect(
      maxDifference(await evaluate(kernel, q), recurrence([Math.log(0.9999), 2 ** -7], [1, 0], impulse)),
    ).toBeLessThan(1e-6);
    const [byModulus, byPhase] = await evaluate((x) => tf.grad((pair) => tf.sum(kernel(pair)))(x), q);
    expect(Math.abs(byModulus)).toBe(0);
    // The sum is Re[1 - exp(T q)].
    expect(byPhase / (4096 * 0.9999 ** 4096 * Math.sin(32))).toBeCloseTo(1, 3);
  });
});

describe("complex exponential smoothing", () => {
  it.each(["nothing", "alpha", "beta", "omega", "complex"])(
    "without %s equals the recurrences in both directions, with their gradients",
    async (without) => {
      const { weights, layer } = smoothing({ hiddenWidth: 2, minAlpha: 0.05, maxAlpha: 0.5, without });
      const field = ([real, imaginary]) => [real, without === "complex" ? 0 : imaginary];
      const unit = (x, w, d) => {
        const run = (direction, inputs) => {
          const pair = (name) => w[`${direction}/${name}`]?.filter((_, i) => i % 2 === d);
          const alpha = pair("logAlpha")?.map(Math.exp) ?? [1, 0];
          const q = times(field(alpha), field(exp(pair("logLogLambda"))));
          return recurrence(q, field(exp(pair("logBeta") ?? [0, 0])), inputs);
        };
        const v = x.filter((_, i) => i % 2 === d);
        const later = run("backward", v.toReversed()).toReversed();
        return run("forward", v).map((y, t) => y + (later[t + 1] ?? 0) + (w.omega?.[d] ?? 0) * v[t]);
      };
      const plain = (x, w) => x.map((_, i) => unit(x, w, i % 2)[i >> 1]);
      const errors = await errorsAgainst(plain, weights, layer, randomArray([1, 6, 2], 0));
      expect(errors.value).toBeLessThan(1e-5);
      expect(errors.gradient).toBeLessThan(1e-4);
    },
  );

  it("starts lambda all over its ring, and alpha at a small multiple of 1 + i", () => {
    const { weights } = smoothing({ hiddenWidth: 400, minAlpha: 0.001, maxAlpha: 0.1 });
    const [logLog, logAlpha] = ["logLogLambda", "logAlpha"].map((name) => weights.get(`forward/${name}`).data);
    const logs = range(400).map((d) => exp([logLog[d], logLog[400 + d]]));
    const extent = (values) => [Math.min(...values), Math.max(...values)];
    expect(maxDifference(extent(logs.map(([radius]) => Math.exp(radius))), [0.1, 0.9])).toBeLessThan(0.03);
    expect(maxDifference(extent(logs.map(([, phase]) => phase)), [0, 3.14])).toBeLessThan(0.05);
    expect(maxDifference(extent(logAlpha), [0.001, 0.1].map(Math.log))).toBeLessThan(0.1);
    expect(logAlpha.slice(400)).toEqual(logAlpha.slice(0, 400));
  });
});

describe("etsmlp", () => {
  const task = { lookback: 8, horizon: 4, channels: 1 };

  it("knows the order of the steps through its smoothers alone", async () => {
    const reversed = ({ data, shape }) => ({ data: data.map((_, i) => data[4 * (5 - (i >> 2)) + (i % 4)]), shape });
    const orderEffect = async (without) => {
      const weights = testWeights();
      const encoder = etsmlpEncoder(weights, { ...defaults, width: 4, hiddenWidth: 8, blocks: 1, without });
      const input = randomArray([1, 6, 4], 0);
      return maxDifference(
        await runLayer(weights, encoder, reversed(input)),
        reversed(await runLayer(weights, encoder, input)),
      );
    };
    expect(await orderEffect("smoothing")).toBeLessThan(1e-6);
    expect(await orderEffect("nothing")).toBeGreaterThan(0.01);
  });

  it.each([
    [{ width: 160, hiddenWidth: 160, gated: false }, 53_920],
    [{ width: 48, hiddenWidth: 96, gated: true }, 13_056],
  ])("with %o has %i weights in a block", async (size, count) => {
    expect((await testForecaster(etsmlp, task, { ...size, blocks: 1 })).weights.scope("block0").count()).toBe(count);
  });

  it("warms up over a tenth of the steps, then falls in a straight line", async () => {
    const { schedule } = (await testForecaster(etsmlp, task)).network.training;
    const rates = [0, 5, 10, 55, 100].map((step) => schedule(1, { step, steps: 100 }));
    expect(maxDifference(rates, [0, 0.5, 1, 0.5, 0])).toBeLessThan(1e-6);
  });

  it("refuses an empty ring", () =>
    expect(testForecaster(etsmlp, task, { minRadius: 0.95 })).rejects.toThrow("must not exceed"));
});
