import type { NdArray } from "@stratacast/core";
import { compile, useBackend, valueAndGradients } from "@stratacast/engine";
import { type NeuralForecaster, tf } from "@stratacast/nn";
import {
  lossGradients,
  maxDifference,
  randomArray,
  runLayer,
  testForecaster,
  testWeights,
  testWindows,
} from "@stratacast/nn/testing";
import { beforeAll, describe, expect, it } from "vitest";
import { momentLoss } from "./backbone.js";
import { pixelAttention } from "./blocks.js";
import { diffusionErrors, SIGNAL_SHARES, sample } from "./diffusion.js";
import { energyLoss, hardSamples, headGroups, relative } from "./energy.js";
import plugin from "./index.js";

beforeAll(() => useBackend({ backend: "compiled" }));

const array = (rows) => ({ data: Float32Array.from(rows.flat()), shape: [rows.length, rows[0].length] });
async function run(x, compute) {
  const compiled = compile((inputs) => ({ y: compute(inputs.x) }));
  const { y } = await compiled.run({ x });
  await compiled.dispose();
  return [...y.data];
}

describe("the energy loss", () => {
  const energies = [
    [10, 4, 4, 1],
    [6, 6, 2, 1],
  ];
  const loss = async (rows, mask = rows.map(() => 1)) =>
    (await run(array(rows), (e) => energyLoss(e, tf.tensor(mask), 0.75)))[0];

  it("groups heads and sums their excess as worked out by hand", async () => {
    expect(await run(array(energies), (e) => headGroups(e, 0.75))).toEqual([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1]);
    expect(await loss(energies)).toBe(1.75);
    expect(await loss(energies, [1, 0])).toBe(1.25);
  });

  it("is 0 for identical samples or one sample, ignores the order of heads, and skips an empty group", async () => {
    expect(await loss([energies[0], energies[0]])).toBe(0);
    expect(await loss([energies[0]])).toBe(0);
    expect(await loss(energies.map(([a, b, c, d]) => [c, d, a, b]))).toBe(1.75);
    expect(await loss([[3], [1]])).toBe(0.5);
  });

  it.each([
    ["grows by k²", (energy) => energy, 9],
    ["of relative energies stays", relative, 1],
  ])("%s when the values are multiplied by k", async (_, scaled, growth) => {
    const weights = testWeights();
    const attend = pixelAttention(weights, 3, { heads: 4, headWidth: 2 });
    const layer = (x) => energyLoss(scaled(attend(x).energy), tf.ones([4]), 0.75);
    const measure = async () => (await runLayer(weights, layer, randomArray([4, 3, 2, 2], 0))).data[0];
    const before = await measure();
    weights.get("value/kernel").data = weights.get("value/kernel").data.map((value) => 3 * value);
    expect((await measure()) / before).toBeCloseTo(growth, 3);
  });

  it("pulls a hard sample's excess down and the others up", async () => {
    const mask = () => hardSamples(tf.tensor([0.9, 0.1]));
    const gradient = await run(
      array([[3], [1]]),
      (e) => valueAndGradients(() => energyLoss(e, mask(), 0.75), [e]).gradients[0],
    );
    expect(gradient).toEqual([0.25, -0.25]);
  });
});

describe("diffusion", () => {
  const shape = [2, 2, 3, 3];
  const clean = () => tf.tensor(randomArray(shape, 1).data.map(Math.tanh), shape);
  const oracle = (noisy, step) => {
    const share = tf.reshape(tf.gather(tf.tensor(SIGNAL_SHARES), tf.cast(step, "int32")), [-1, 1, 1, 1]);
    return tf.div(tf.sub(tf.mul(noisy, tf.sqrt(share)), clean()), tf.sqrt(tf.sub(1, share)));
  };

  it("follows the sigmoid schedule, and keeps some signal at the last step", () => {
    expect(SIGNAL_SHARES[499]).toBeCloseTo(0.5, 10);
    expect(SIGNAL_SHARES[999] / SIGNAL_SHARES[998]).toBeCloseTo(0.001, 10);
  });

  it("returns any residual in five steps, given an oracle, which has no loss", async () => {
    const noise = randomArray(shape, 2);
    const errors = await run(noise, (x) => tf.abs(tf.sub(sample(oracle, x, 5), clean())));
    expect(Math.max(...errors)).toBeLessThan(1e-5);
    const losses = await run(noise, (x) => diffusionErrors(oracle, clean(), x, tf.tensor([30, 800])));
    expect(Math.max(...losses)).toBeLessThan(1e-9);
  });

  it("turns by the angles of steps 999, 799, 599, 399 and 199 where the velocity is 0", async () => {
    // With v = 0 a DDIM step multiplies by the cosine of the change in arccos(sqrt(alpha-bar)).
    const angles = [...[999, 799, 599, 399, 199].map((step) => Math.acos(Math.sqrt(SIGNAL_SHARES[step]))), 0];
    const factor = angles.slice(1).reduce((product, angle, i) => product * Math.cos(angles[i] - angle), 1);
    const [found] = await run({ data: Float32Array.of(0.5), shape: [1, 1, 1, 1] }, (x) => sample(tf.zerosLike, x, 5));
    expect(found).toBeCloseTo(0.5 * factor, 5);
  });
});

it("has no moment loss for finite differences, in their order alone", async () => {
  // biome-ignore format: a table
  const stencils = [[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]];
  const kernel = (filterAt) => ({
    shape: [3, 3, 1, 9],
    data: Float32Array.from({ length: 81 }, (_, at) =>
      filterAt(Math.floor(at / 27), Math.floor(at / 9) % 3, Math.floor(at / 3) % 3, at % 3),
    ),
  });
  expect(
    (
      await run(
        kernel((y, x, i, j) => stencils[i][y] * stencils[j][x]),
        momentLoss,
      )
    )[0],
  ).toBeCloseTo(0, 8);
  expect(
    (
      await run(
        kernel((y, x, i, j) => stencils[j][y] * stencils[i][x]),
        momentLoss,
      )
    )[0],
  ).toBeCloseTo(12 / 81, 6);
});

describe("the network", () => {
  // Neither side is a multiple of 4, and the horizon ends in the middle of the second segment.
  const task = { track: "grid", lookback: 2, horizon: 3, channels: 6 * 7, grid: { height: 6, width: 7 } };
  const windows = testWindows(
    task,
    0,
    12,
    (row, pixel) => Math.sin(row * row + pixel) ** 2 * (row % 3 === 0 ? 1 : 0.3),
  );
  const batch = windows.batch([0, 1, 2, 3]);
  let forecaster: NeuralForecaster;
  let forecast: NdArray;
  beforeAll(async () => {
    forecaster = await testForecaster(plugin, task, plugin.testOptions);
    // Keeps an untrained forecast away from the ends of the scale, where clipping would hide a change.
    forecaster.weights.get("unet/output/bias").data.fill(-0.8);
    forecaster.weights.get("unet/output/kernel").data.fill(0.05);
    forecast = (await forecaster.predict(batch)).point;
    return () => forecaster.dispose();
  });

  it("gives a window the same forecast in any batch, and another from another origin", async () => {
    const size = task.horizon * task.channels;
    const alone = windows.batch([2]);
    expect(
      maxDifference((await forecaster.predict(alone)).point, forecast.data.slice(2 * size, 3 * size)),
    ).toBeLessThan(1e-6);
    const moved = await forecaster.predict({ ...alone, origins: Int32Array.of(99) });
    expect(maxDifference(moved.point, forecast.data.slice(2 * size, 3 * size))).toBeGreaterThan(1e-3);
  });

  it("passes the first segment's noise on to the second, and none back", async () => {
    const { network } = forecaster;
    const { prepare } = network;
    const changes = async (segment) => {
      network.prepare = (input) => {
        const { noise } = prepare(input);
        return {
          noise: { ...noise, data: noise.data.map((v, at) => (Math.floor(at / (2 * 64)) % 2 === segment ? -v : v)) },
        };
      };
      const { data } = (await forecaster.predict(batch)).point;
      network.prepare = prepare;
      return [
        [0, 2],
        [2, 3],
      ].map(([from, to]) => maxDifference(data.slice(from * 42, to * 42), forecast.data.slice(from * 42, to * 42)) > 0);
    };
    expect(await changes(0)).toEqual([true, true]);
    expect(await changes(1)).toEqual([false, true]);
  });

  it("trains every weight, and the energy loss reaches the encoder alone", async () => {
    // One frame in and out is the shortest graph. Among eight windows, some hard one has more than the mean energy.
    const shortest = { ...task, lookback: 1, horizon: 1 };
    const eight = testWindows(shortest, 0, 9, (row, pixel) => Math.sin(row * pixel) ** 2 / (1 + (row % 3)));
    const gradientsAt = async (energyWeight) => {
      const untrained = await testForecaster(plugin, shortest, { ...plugin.testOptions, width: 4, energyWeight });
      return lossGradients(untrained, eight.batch([0, 1, 2, 3, 4, 5, 6, 7]));
    };
    const [on, off] = [await gradientsAt(1), await gradientsAt(0)];
    const names = forecaster.weights.list().map(({ name }) => name);
    expect(names.filter((name) => !on.gradients[name])).toEqual([]);
    expect(on.loss).toBeGreaterThan(off.loss);
    const changed = names.filter((name) => maxDifference(on.gradients[name], off.gradients[name]) > 1e-7);
    expect(new Set(changed.map((name) => name.split("/")[0]))).toEqual(new Set(["encoder"]));
  });

  it("forecasts the same without its reconstruction decoder", async () => {
    for (const weight of forecaster.weights.scope("decoder").list()) weight.data.fill(Number.NaN);
    expect(forecaster.weights.scope("decoder").count()).toBeGreaterThan(0);
    expect(maxDifference((await forecaster.predict(batch)).point, forecast)).toBe(0);
  });
});
