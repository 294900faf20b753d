import { createRandom } from "@stratacast/core";
import { compileWithWeights, narrow, tf, Weights } from "@stratacast/nn";
import {
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testContext,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { relativeWeight, solveBasis, spectrumOf } from "./absorption.js";
import { factorEpochs, startFactors } from "./factors.js";
import plugin from "./index.js";
import { fieldOf, tcn } from "./tcn.js";
import { cut } from "./timeline.js";
import { fitStage } from "./training.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const filled = (shape, value) => ({ data: randomArray(shape, 0).data.map((_, i) => value(i)), shape });
const evaluate = async (weights, compute, inputs) =>
  (await compileWithWeights(weights, (x, pass) => ({ y: compute(x, pass) })).run(inputs)).y;
const column = (array, index) => [...pickChannels(array, [index]).data];

function network(settings) {
  const weights = new Weights(createRandom(0));
  const layer = tcn(weights, {
    inputs: 1,
    width: 1,
    layers: 3,
    kernelSize: 2,
    residual: false,
    dropout: 0,
    ...settings,
  });
  const compiled = compileWithWeights(weights, ({ x }, pass) => ({ y: layer(x, pass) }));
  return { weights, run: async (x) => (await compiled.run({ x })).y.data };
}

describe("the TCN", () => {
  it("starts as the mean of the last 2^D values (proposition 1)", async () => {
    const x = filled([1, 20, 1], createRandom(1).uniform);
    const found = await network({ leveled: 0 }).run(x);
    expect(
      maxDifference(
        found.subarray(7),
        range(13).map((t) => mean(x.data.subarray(t, t + 8))),
      ),
    ).toBeLessThan(1e-6);
  });

  it("starts by returning a constant, at any width and whatever the covariates", async () => {
    const { normal } = createRandom(1);
    const found = await network({ leveled: 0, inputs: 3, width: 5, kernelSize: 3 }).run(
      filled([1, 20, 3], (i) => (i % 3 ? normal() : 7)),
    );
    expect(maxDifference(found.subarray(14), new Array(6).fill(7))).toBeLessThan(1e-5);
  });

  it.each([
    [false, 379],
    [true, 757],
  ])("reads no later step, and none before its field (residual: %s, %i steps)", async (residual, field) => {
    const settings = { layers: 6, kernelSize: 7, residual, width: 2 };
    const { weights, run } = network(settings);
    for (const { name, data } of weights.list()) data.fill(name.endsWith("bias") ? 0 : 1);
    const response = await run(filled([1, 800, 1], (t) => Number(t === 10)));
    expect([response.findIndex(Boolean), response.findLastIndex(Boolean), fieldOf(settings)]).toEqual([
      10,
      9 + field,
      field,
    ]);
  });

  it.each([
    [false, 1, 29_281],
    [false, 10, 31_297],
    [true, 1, 65_708],
    [true, 10, 68_012],
  ])("has the published size (residual: %s, %i inputs)", (residual, inputs, count) => {
    expect(network({ layers: 6, kernelSize: 7, width: 32, residual, inputs }).weights.count()).toBe(count);
  });
});

describe("the factors", () => {
  const [time, channels] = [60, 5];
  const truth = randomArray([channels, 2], 3).data;
  const shared = randomArray([time, 2], 4).data;
  const values = filled([1, time, channels], (i) => {
    const [t, c] = [Math.floor(i / channels), i % channels];
    return truth[2 * c] * shared[2 * t] + truth[2 * c + 1] * shared[2 * t + 1];
  });

  /** From a start that is far off, on tiles that divide neither the steps nor the series. One value is wild, and masked. */
  async function fitted(lambda) {
    const options = { lambda, tileSteps: 35, tileSeries: 3, factorRate: 0.2, decay: 0.98, patience: 1 };
    const { model, weights } = await testForecaster(
      plugin,
      { lookback: 4, horizon: 1, channels },
      { rank: 2, kernelSize: 2, width: 2, initNoise: 0 },
    );
    model.global.floor.data[0] = -100;
    const data = {
      values: { ...values, data: values.data.with(7, 100) },
      mask: filled(values.shape, (i) => Number(i !== 7)),
    };
    const basis = randomArray([1, time, 2], 5);
    await fitStage(
      factorEpochs(data, basis, model.global, options, createRandom(0)),
      { name: "", epochs: 100 },
      options,
      testContext(),
    );
    const f = weights.get("loadings").data;
    const misfit = values.data.map(
      (y, i) =>
        (y - mean(range(2).map((k) => 2 * f[2 * (i % channels) + k] * basis.data[2 * Math.floor(i / channels) + k]))) **
        2,
    );
    // The untrained network predicts the mean of the last four steps.
    const x = column(basis, 0);
    return {
      misfit: mean(misfit),
      unpredicted: mean(x.slice(4).map((value, t) => (value - mean(x.slice(t, t + 4))) ** 2)),
    };
  }

  it("reconstruct data of their rank at lambda 0, and have a smaller one-step error at a higher one", async () => {
    const [free, held] = [await fitted(0), await fitted(50)];
    expect(free.misfit).toBeLessThan(1e-3);
    expect(held.unpredicted).toBeLessThan(free.unpredicted / 2);
  });

  it("start as chosen series and the regression on them", async () => {
    const { model } = await testForecaster(plugin, { lookback: 4, horizon: 1, channels }, { rank: 2 });
    const basis = startFactors({ values }, model.global, createRandom(0));
    const f = model.global.loadings.data;
    const x = column(basis, 0);
    expect(mean(x.map((v) => v * v)) - mean(x) ** 2).toBeCloseTo(1, 4);
    const product = values.data.map((_, i) =>
      mean(range(2).map((k) => 2 * f[2 * (i % channels) + k] * basis.data[2 * Math.floor(i / channels) + k])),
    );
    expect(maxDifference(product, values)).toBeLessThan(0.1);
  });

  it.each([0, 0.3, 1])("absorb a block where its loss has no gradient, at alpha %f", async (alpha) => {
    const [loadings, block, prior] = [randomArray([5, 2], 1), randomArray([1, 3, 5], 2), randomArray([1, 3, 2], 3)];
    const solved = (x) =>
      solveBasis(x, x.block, relativeWeight(1 - alpha, x.block, 0), relativeWeight(alpha, x.prior, 0), x.prior);
    const found = await evaluate(new Weights(createRandom(0)), solved, {
      loadings,
      block,
      prior,
      ...spectrumOf(loadings),
    });
    const relative = (errors, { data }) =>
      mean(errors.map((error) => error ** 2)) / mean(data.map((value) => value ** 2));
    const loss = (m) =>
      (1 - alpha) *
        relative(
          [...block.data].map(
            (y, i) => y - 2 * mean(range(2).map((k) => loadings.data[2 * (i % 5) + k] * m[2 * Math.floor(i / 5) + k])),
          ),
          block,
        ) +
      alpha *
        relative(
          m.map((value, i) => value - prior.data[i]),
          prior,
        );
    const m = [...found.data];
    for (const i of range(6)) expect(loss(m.with(i, m[i] + 1)) - loss(m.with(i, m[i] - 1))).toBeCloseTo(0, 4);
    expect(maxDifference(found, prior) < 1e-5).toBe(alpha === 1);
  });
});

describe("deepglo", () => {
  const task = { lookback: 14, horizon: 9, channels: 4, period: 3, calendar: true };
  const batch = testBatch(task, 2);
  const rough = { width: 3, kernelSize: 2, layers: 2, block: 4, rank: 2, initNoise: 0.3 };
  const forecast = async (model, changes) => (await model.predict({ ...batch, ...changes })).point;

  async function roughModel(options, of = task) {
    const model = await testForecaster(plugin, of, { ...rough, ...options });
    for (const { name, data } of model.weights.list()) {
      if (name === "loadings") data.set(randomArray([4, 2], 1).data);
      if (/floor$/i.test(name)) data.fill(-1);
    }
    return model;
  }

  it.each(["centred", "code"])(
    "rolls its local network as a full pass over its own forecast does: %s",
    async (form) => {
      const model = await roughModel({ form, alpha: 0 });
      const [point, { global }] = [await forecast(model), await model.explain(batch)];
      const joined = (past, future) => tf.concat([past, future], 1);
      const byChannel = (x) => tf.reshape(tf.transpose(x, [0, 2, 1]), [8, -1, 1]);
      const recomputed = await evaluate(
        model.weights,
        (x, pass) => {
          const values = byChannel(joined(x.history, x.point));
          const calendar = tf.gather(narrow(joined(x.past, x.future), 1, 15, 8), [0, 0, 0, 0, 1, 1, 1, 1]);
          const inputs = tf.concat(
            [narrow(values, 1, 14, 8), narrow(byChannel(x.global), 1, 1, 8), narrow(values, 1, 12, 8), calendar],
            2,
          );
          return tf.transpose(tf.reshape(model.model.local.network(inputs, pass), [2, 4, 8]), [0, 2, 1]);
        },
        { history: batch.history, point, global, past: batch.calendar.history, future: batch.calendar.future },
      );
      // From the seventh step on, the field lies within the horizon, whose global forecast is known here.
      expect(maxDifference(cut(recomputed, { from: 6, length: 2 }), cut(point, { from: 7, length: 2 }))).toBeLessThan(
        1e-5,
      );
    },
  );

  it("forecasts each step of the local part as if the earlier ones were history", async () => {
    const plain = { ...task, calendar: false };
    const model = await roughModel({ parts: "local" }, plain);
    const point = await forecast(model, { calendar: undefined });
    const history = cut(batch.history, { from: 1, length: 14 });
    for (const window of [0, 1]) history.data.set(point.data.subarray(36 * window, 36 * window + 4), 56 * window + 52);
    const later = await forecast(model, { history, calendar: undefined });
    expect(maxDifference(cut(later, { from: 0, length: 8 }), cut(point, { from: 1, length: 8 }))).toBeLessThan(1e-5);
  });

  it("forecasts globally as a plain loop over full passes does", async () => {
    const model = await roughModel({ parts: "global", rank: 2, alpha: 0.3 });
    const { network: predictor, loadings, floor } = model.model.global;
    const expected = await evaluate(
      model.weights,
      (inputs, pass) => {
        const system = { ...inputs, loadings: loadings.value };
        const extended = (basis, steps) =>
          range(steps).reduce((x) => {
            const next = narrow(
              predictor(tf.reshape(tf.transpose(x, [0, 2, 1]), [4, -1, 1]), pass),
              1,
              x.shape[1] - 1,
              1,
            );
            return tf.concat([x, tf.reshape(next, [2, 1, 2])], 1);
          }, basis);
        let basis = solveBasis(system, narrow(inputs.history, 1, 0, 2), 1, 0.1);
        for (const from of [2, 6, 10]) {
          const [block, prior] = [narrow(inputs.history, 1, from, 4), narrow(extended(basis, 4), 1, from, 4)];
          const [u, v] = [relativeWeight(0.7, block, floor.value), relativeWeight(0.3, prior, floor.value)];
          basis = tf.concat([basis, solveBasis(system, block, u, v, prior)], 1);
        }
        return tf.matMul(narrow(extended(basis, 9), 1, 14, 9), tf.expandDims(loadings.value), false, true);
      },
      { history: batch.history, ...spectrumOf(loadings) },
    );
    const before = model.save();
    expect(maxDifference(await forecast(model), expected)).toBeLessThan(1e-4);
    expect(model.save()).toEqual(before);
  });

  it("has a global forecast of rank 2", async () => {
    const { data } = await forecast(await roughModel({ parts: "global" }));
    const at = (step, channel) => data[4 * step + (channel % 3)];
    const minor = (a, b, c) => at(a, c) * at(b, c + 1) - at(a, c + 1) * at(b, c);
    const determinant = range(3).reduce((sum, c) => sum + at(0, c) * minor(1, 2, c + 1), 0);
    expect(Math.abs(determinant)).toBeLessThan(1e-4 * Math.abs(minor(0, 1, 0)));
  });

  it.each([
    ["both", true],
    ["local", false],
  ])("lets one series reach another only through the global part: %s", async (parts, reaches) => {
    const model = await roughModel({ parts });
    const changed = await forecast(model, { history: mapChannels(batch.history, (v, c) => (c === 0 ? v + 2 : v)) });
    expect(maxDifference(column(changed, 1), column(await forecast(model), 1)) > 1e-4).toBe(reaches);
  });

  it.each([1, 5])("begins a long forecast with that of %i steps", async (horizon) => {
    const steps = { from: 0, length: horizon };
    const calendar = { ...batch.calendar, future: cut(batch.calendar.future, steps) };
    const short = await forecast(await roughModel({}, { ...task, horizon }), { calendar });
    expect(maxDifference(short, cut(await forecast(await roughModel({})), steps))).toBeLessThan(1e-5);
  });

  it.each(["centred", "paper"])("learns two shared waves through algorithms 2 and 4: %s", async (form) => {
    const waves = { lookback: 16, horizon: 4, channels: 4 };
    const value = (row, channel) => Math.cos(channel) * Math.sin(row) + Math.sin(channel) * Math.sin(0.6 * row);
    const options = {
      form,
      rank: 3,
      width: 4,
      kernelSize: 4,
      block: 4,
      tileSteps: 32,
      alternations: 2,
      startEpochs: 2,
      epochs: 15,
      learningRate: 0.02,
      decay: 0.85,
      initNoise: 0.1,
    };
    const model = await testForecaster(plugin, waves, options);
    await model.fit(testWindows(waves, 0, 256, value), testWindows(waves, 256, 290, value));
    expect(model.summary().details.stages.map(({ stage }) => stage)).toEqual([
      "factors 1",
      "global 1",
      "factors 2",
      "global 2",
      "local",
    ]);
    const held = testWindows(waves, 300, 340, value).batch(range(20));
    const { data } = (await model.predict(held)).point;
    // Forecasting the mean scores 0.5.
    expect(mean(data.map((found, i) => (found - held.target.data[i]) ** 2))).toBeLessThan(0.15);
  });

  it("skips a panel, and a rank above the channels", () => {
    expect(plugin.skip({}, { ...task, series: 2 })).toMatch(/wide file/);
    expect(plugin.skip({ rank: 5 }, { ...task, series: 1 })).toMatch(/only 4 channels/);
  });
});
