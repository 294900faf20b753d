import { createRandom } from "@stratacast/core";
import { compile, useBackend, valueAndGradients } from "@stratacast/engine";
import { compileWithWeights, gelu, tf, Weights } from "@stratacast/nn";
import {
  lossGradients,
  maxDifference,
  randomArray,
  sensitivities,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { afterEach, describe, expect, it } from "vitest";
import timesnet from "./index.js";
import { strongestPeriods } from "./periods.js";
import { timesBlock } from "./timesnet.js";

const task = { lookback: 12, horizon: 5, channels: 3, calendar: true };
const batch = testBatch(task, 3);
const tiny = { layers: 2, width: 4, hiddenWidth: 3, periods: 2, kernels: 2 };

afterEach(() => useBackend());

/** One window per list of [period, amplitude] pairs, with one feature. */
function sines(steps, ...windows) {
  const at = (waves, t) => waves.reduce((sum, [period, size]) => sum + size * Math.sin((2 * Math.PI * t) / period), 5);
  const values = windows.flatMap((waves) => Array.from({ length: steps }, (_, t) => at(waves, t)));
  return { data: Float32Array.from(values), shape: [windows.length, steps, 1] };
}

describe("the choice of periods", () => {
  const x = sines(
    192,
    [
      [24, 2],
      [8, 1],
    ],
    [
      [48, 5],
      [8, 1.5],
    ],
  );
  const choose = (shared) =>
    compile((inputs) => {
      const periods = strongestPeriods(inputs.x, 2, shared);
      const stacked = (key) =>
        tf.stack(
          periods.map((period) => period[key]),
          1,
        );
      return { lengths: stacked("length"), amplitudes: tf.div(stacked("amplitude"), 96) };
    }).run({ x });

  it("finds each window's own, strongest first, and never the constant", async () => {
    const { lengths, amplitudes } = await choose(false);
    expect([...lengths.data]).toEqual([24, 8, 48, 8]);
    expect(maxDifference(amplitudes, [2, 1, 5, 1.5])).toBeLessThan(1e-4);
  });

  it("for a whole batch follows its mean amplitude, and leaves each window its own weights", async () => {
    const { lengths, amplitudes } = await choose(true);
    expect([...lengths.data]).toEqual([48, 8]);
    expect(maxDifference(amplitudes, [0, 1, 5, 1.5])).toBeLessThan(1e-4);
  });
});

/** The block as published: really folded, with one convolution per kernel size. It reads tensors, so it runs eagerly. */
function plainBlock(weights, x, shared) {
  const [, steps, width] = x.shape;
  const inception = (name, picture) => {
    const branches = [1, 3, 5].map((size) => {
      const [kernel, bias] = weights
        .scope(`${name}/size${size}`)
        .list()
        .map(({ value }) => value);
      return tf.add(tf.conv2d(picture, tf.reshape(kernel, [size, size, picture.shape[3], -1]), 1, "same"), bias);
    });
    return tf.div(tf.addN(branches), 3);
  };
  const periods = strongestPeriods(x, 3, shared);
  const windows = tf.unstack(x).map((window, w) => {
    const shares = tf.unstack(tf.softmax(tf.concat(periods.map(({ amplitude }) => tf.slice(amplitude, w, 1)))));
    const terms = periods.map(({ length }, i) => {
      const period = length.dataSync()[shared ? 0 : w];
      const padded = tf.pad(window, [
        [0, Math.ceil(steps / period) * period - steps],
        [0, 0],
      ]);
      const convolved = inception("contract", gelu(inception("expand", tf.reshape(padded, [1, -1, period, width]))));
      return tf.mul(tf.slice(tf.reshape(convolved, [-1, width]), 0, steps), shares[i]);
    });
    return tf.addN([window, ...terms]);
  });
  return tf.stack(windows);
}

describe("a block", () => {
  it.each([
    ["compiled", "window", 17],
    ["compiled", "batch", 22],
    ["wasm", "window", 14],
  ])(
    "on %s, by %s, over %i steps, equals real folds and separate kernels, gradients too",
    async (backend, trainingPeriods, steps) => {
      const weights = new Weights(createRandom(0));
      const block = timesBlock(weights, { width: 2, hiddenWidth: 3, kernels: 3, periods: 3, trainingPeriods }, 0);
      for (const [seed, weight] of weights.list().entries())
        weight.data = randomArray(weight.shape, seed).data.map((v) => v / 2);
      const evaluate = async (on, layer) => {
        await useBackend({ backend: on });
        return compileWithWeights(weights, ({ x, upstream }) => {
          const wanted = [x, ...weights.list().map(({ value }) => value)];
          return { y: layer(x), ...valueAndGradients(() => tf.sum(tf.mul(layer(x), upstream)), wanted).gradients };
        }).run({ x: randomArray([4, steps, 2], 50), upstream: randomArray([4, steps, 2], 51) });
      };
      const found = await evaluate(backend, (x) => block(x, { training: true, note() {} }));
      const expected = await evaluate("cpu", (x) => plainBlock(weights, x, trainingPeriods === "batch"));
      for (const name in expected) expect(maxDifference(found[name], expected[name])).toBeLessThan(1e-4);
    },
  );
});

describe("timesnet", () => {
  it.each([
    [{ layers: 2, width: 16, hiddenWidth: 32, kernels: 6 }, 605_479],
    [{ layers: 1, width: 8, hiddenWidth: 16, kernels: 3 }, 27_935],
  ])("with %j has %i parameters", async (options, count) => {
    const { weights } = await testForecaster(timesnet, { ...task, lookback: 96, horizon: 96, channels: 7 }, options);
    expect(weights.count()).toBe(count);
  });

  it("follows a window's level and scale and mixes its channels, but takes no period from another window", async () => {
    const forecaster = await testForecaster(timesnet, task, { ...tiny, trainingPeriods: "batch" });
    // Untrained, the positions outweigh the values, and every window would choose alike.
    const values = forecaster.weights.get("values/kernel");
    values.data = values.data.map((value) => 10 * value);
    const { periods0 } = await forecaster.explain(batch);
    expect(new Set([0, 2, 4].map((start) => periods0.data.slice(start, start + 2).join())).size).toBeGreaterThan(1);
    const { toLevelAndScale, toOtherChannels, toOtherWindows } = await sensitivities(forecaster, batch);
    expect(toLevelAndScale).toBeLessThan(1e-3);
    expect(toOtherChannels).toBeGreaterThan(0.01);
    expect(toOtherWindows).toBe(0);
  });

  it("gives every weight a finite gradient, even on one step of history", async () => {
    const least = { ...task, lookback: 1, horizon: 1 };
    const forecaster = await testForecaster(timesnet, least, tiny);
    const { gradients } = await lossGradients(forecaster, testBatch(least, 2));
    for (const { name } of forecaster.weights.list())
      expect(gradients[name].data.every(Number.isFinite), name).toBe(true);
  });
});
