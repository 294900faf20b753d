import { createRandom, type NdArray } from "@stratacast/core";
import { compileWithWeights, tf, trainingStep } from "@stratacast/nn";
import { mapChannels, maxDifference, randomArray, testBatch, testContext, testWindows } from "@stratacast/nn/testing";
import { expect, onTestFinished, test } from "vitest";
import { options } from "./options.js";
import { createSpectraNet } from "./spectranet.js";
import { historyOf, scaled } from "./windows.js";

const TASK = { track: "missing", lookback: 24, horizon: 8, channels: 2, series: 1, calendar: false };
const DEFAULTS = Object.fromEntries(Object.entries(options.properties).map(([name, schema]) => [name, schema.default]));
const range = (length) => Array.from({ length }, (_, i) => i);
const meanSquare = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0) / a.length;
const waves = (row, channel) => Math.sin(row / 4 + channel);

async function create(changes = {}, task = TASK) {
  const model = await createSpectraNet({ ...DEFAULTS, filters: 8, batchSize: 8, ...changes }, task, testContext());
  onTestFinished(() => model.dispose());
  return model;
}

let trainedState: unknown;
/** Trained once, on waves. */
async function trained(changes = {}) {
  if (!trainedState) {
    const teacher = await create({ steps: 200, learningRate: 0.005 });
    await teacher.fit(testWindows(TASK, 0, 300, waves));
    trainedState = teacher.save();
  }
  const model = await create(changes);
  model.load(trainedState);
  return model;
}

async function generate({ weights, generator }, latent): Promise<NdArray> {
  const compiled = compileWithWeights(weights, ({ z }, pass) => ({ whole: generator.generate(z, pass) }));
  return (await compiled.run({ z: latent }).finally(compiled.dispose)).whole;
}

/** The generator as the paper writes it, with nothing skipped: [window][time][feature]. */
function byHand({ weights }, latents: number[][], steps: number, kernelSize: number, isTraining: boolean) {
  const columns = 2 * Math.ceil(steps / 4);
  const harmonics = (wave, u) => range(columns / 2).map((f) => wave(2 * Math.PI * f * u));
  const basisAt = (u) => [1, u, u * u, ...harmonics(Math.cos, u), ...harmonics(Math.sin, u)];
  let x = latents.map((z) => range(columns).map((t) => basisAt(t / columns).map((value, row) => value * z[row])));
  for (const [index, kept] of [columns, steps, steps].entries()) {
    const scope = weights.scope(`layer${index + 1}`);
    const {
      data,
      shape: [, inputs, , outputs],
    } = scope.get("kernel");
    const length = 4 * x[0].length + kernelSize - 6;
    x = x.map((window) => {
      const y = range(length).map(() => Array(outputs).fill(0));
      for (const [t, features] of window.entries()) {
        for (const k of range(kernelSize).filter((tap) => y[4 * t + tap - 1])) {
          for (const [i, value] of features.entries()) {
            for (const o of range(outputs))
              y[4 * t + k - 1][o] += value * data[(((k >> 2) * inputs + i) * 4 + (k % 4)) * outputs + o];
          }
        }
      }
      return y;
    });
    for (const o of index < 2 ? range(outputs) : []) {
      const of = (name) => scope.get(`norm/${name}`).data[o];
      const all = x.flat().map((features) => features[o]);
      const mean = isTraining ? all.reduce((a, b) => a + b) / all.length : of("runningMean");
      const variance = isTraining
        ? meanSquare(
            all,
            all.map(() => mean),
          )
        : of("runningVariance");
      for (const features of x.flat())
        features[o] = Math.max(0, ((features[o] - mean) / Math.sqrt(variance + 1e-5)) * of("scale") + of("shift"));
    }
    x = x.map((window) => window.slice((length - kept) >> 1).slice(0, kept));
  }
  return x.flat(2);
}

test.for([
  [24, 8, 8],
  [24, 8, 4],
  [8, 3, 8],
  [1, 1, 4],
])(
  "at %i to %i with %i taps it generates what plain loops do, under both kinds of statistics",
  async ([lookback, horizon, kernelSize]) => {
    const model = await create({ filters: 3, kernelSize }, { ...TASK, lookback, horizon });
    const random = createRandom(1);
    for (const weight of model.weights.list().filter(({ name }) => name.includes("norm"))) {
      weight.data = weight.data.map((value) => value + 0.4 * random.uniform());
    }
    const latent = randomArray([3, model.generator.latentSize], 0);
    const rows = range(3).map((row) => [...latent.data.subarray(row * latent.shape[1], (row + 1) * latent.shape[1])]);
    const [frozen, training] = [false, true].map((isTraining) =>
      byHand(model, rows, lookback + horizon, kernelSize, isTraining),
    );
    expect(maxDifference(await generate(model, latent), frozen)).toBeLessThan(1e-5);
    const gap = ({ z, expected }, pass) =>
      tf.sum(tf.square(tf.sub(tf.reshape(model.generator.generate(z, pass), [-1]), expected)));
    const step = trainingStep(model.weights, gap, {}, random);
    const expected = { data: Float32Array.from(training), shape: [training.length] };
    expect(await step.run({ z: latent, expected }, 0).finally(step.dispose)).toBeLessThan(1e-8);
  },
);

test("at the paper's size it has 138,112 weights, none of which reads the input", async () => {
  const model = await create({ filters: 64 }, { ...TASK, lookback: 104, horizon: 24, channels: 7 });
  expect(model.summary().parameters).toBe(138_112);
});

test("with nothing observed, each iteration shrinks z by half the rate, which halves after each third", async () => {
  const model = await create({ fitRate: 0.4 });
  const start = randomArray([2, model.generator.latentSize], 0);
  const nothing = { data: new Float32Array(2 * 32 * 2), shape: [2, 32, 2] };
  const fitted = await model.inference.fit(start, { values: randomArray(nothing.shape, 1), mask: nothing }, 9);
  expect(
    maxDifference(
      fitted,
      start.data.map((z) => z * 0.8 ** 4 * 0.9 ** 3 * 0.95 ** 2),
    ),
  ).toBeLessThan(1e-6);
});

test("the objective is the observed error over 2 x 0.25^2 plus the prior, and its gradient is that of finite differences", async () => {
  const model = await create();
  const latent = randomArray([1, model.generator.latentSize], 0);
  const values = randomArray([1, 32, 2], 1);
  const mask = mapChannels(values, (_, __, at) => Number(at % 3 === 0));
  const { objective, gradient } = await model.inference.evaluate(latent, { values, mask });
  const seen = ({ data }) => data.filter((_, at) => mask.data[at]);
  const prior = latent.data.reduce((sum, z) => sum + z ** 2 / 2, 0);
  expect(objective[0]).toBeCloseTo(8 * meanSquare(seen(await generate(model, latent)), seen(values)) + prior, 4);
  expect(maxDifference(gradient, latent)).toBeGreaterThan(0.03);
  for (const row of range(latent.data.length)) {
    const at = async (shift) =>
      (
        await model.inference.evaluate(
          { ...latent, data: latent.data.with(row, latent.data[row] + shift) },
          { values, mask },
        )
      ).objective[0];
    expect(Math.abs(((await at(0.005)) - (await at(-0.005))) / 0.01 - gradient[row])).toBeLessThan(0.003);
  }
});

test("the fit recovers a window that the generator made, where no fit forecasts far worse", async () => {
  const model = await trained({ normalize: false });
  const size = model.generator.latentSize;
  const batch = testWindows(TASK, 300, 360, waves).batch([0]);
  const zero = { data: new Float32Array(size), shape: [1, size] };
  const whole = await generate(model, await model.inference.fit(zero, historyOf(TASK, batch), 50));
  const [past, future] = [whole.data.slice(0, 48), whole.data.slice(48)];
  const errorsAfter = async (iterations) => {
    const history = { data: past, shape: [1, 24, 2] };
    const made = await generate(model, await model.inference.fit(zero, historyOf(TASK, { history }), iterations));
    const { point } = await (await trained({ normalize: false, iterations })).predict({ ...batch, history });
    return [meanSquare(made.data.subarray(0, 48), past), meanSquare(point.data, future)];
  };
  const [before, after] = [await errorsAfter(0), await errorsAfter(50)];
  expect(after[0]).toBeLessThan(before[0] / 20);
  expect(after[1]).toBeLessThan(before[1] / 10);
});

test("a step that is too long is taken back, so no rate makes a fit worse than its start", async () => {
  const model = await trained({ fitRate: 1000 });
  const evidence = historyOf(TASK, testWindows(TASK, 300, 360, waves).batch([0]));
  const start = { data: new Float32Array(model.generator.latentSize), shape: [1, model.generator.latentSize] };
  const objectiveOf = async (latent) => (await model.inference.evaluate(latent, evidence)).objective[0];
  expect(await objectiveOf(await model.inference.fit(start, evidence, 50))).toBeLessThan(
    (await objectiveOf(start)) / 2,
  );
});

test("it forecasts and imputes waves from part of a history, and reads no hidden cell, target or other window", async () => {
  const model = await trained();
  const whole = testWindows(TASK, 300, 360, waves).batch(range(10));
  const mask = mapChannels(whole.history, (_, channel, at) => Number(channel === 1 || at % 48 < 12 || at % 48 >= 26));
  const hiding = (junk) => mapChannels(whole.history, (value, _, at) => (mask.data[at] ? value : junk));
  const { point, reconstruction } = await model.predict({ ...whole, history: hiding(0), mask });
  expect(meanSquare(point.data, whole.target.data)).toBeLessThan(0.15);
  expect(meanSquare(reconstruction.data, whole.history.data)).toBeLessThan(
    meanSquare(hiding(0).data, whole.history.data) / 5,
  );

  const history = mapChannels(hiding(99), (value, _, at) => (at < 48 ? value : -value));
  const changed = await model.predict({ ...whole, history, mask, target: randomArray(whole.target.shape, 0) });
  expect(changed.point.data.subarray(0, 16)).toEqual(point.data.subarray(0, 16));
});

test("a forecast of a x + c is a times that of x, plus c", async () => {
  const model = await trained();
  const batch = testWindows(TASK, 300, 360, waves).batch([0, 9]);
  const affine = (array) => mapChannels(array, (value) => 4 * value + 2);
  const [plain, moved] = [
    await model.predict(batch),
    await model.predict({ ...batch, history: affine(batch.history) }),
  ];
  expect(maxDifference(moved.point, affine(plain.point))).toBeLessThan(1e-2);
});

test("a window is scaled by its observed history alone, and not at all if too little of it is observed", () => {
  const array = (...data) => ({ data: Float32Array.from(data), shape: [1, 6, 1] });
  const statisticsOf = (mask, leastObserved) => {
    const { mean, deviation } = scaled({ values: array(1, 5, 99, 99, 99, 50), mask }, 5, {
      normalize: true,
      leastObserved,
    });
    return [...mean.data, ...deviation.data];
  };
  expect(statisticsOf(array(1, 1, 0, 0, 0, 1), 0)).toEqual([3, 2]);
  expect(statisticsOf(array(1, 1, 0, 0, 0, 1), 0.5)).toEqual([0, 1]);
  expect(statisticsOf(array(1, 0, 0, 0, 0, 1), 0)).toEqual([1, 1]);
  expect(statisticsOf(array(0, 0, 0, 0, 0, 1), 0)).toEqual([0, 1]);
});

test("latents are stored for the sampled windows alone, and a warm start begins lower than a cold one", async () => {
  const model = await trained({ steps: 2, learningRate: 1e-6 });
  const windows = testWindows(TASK, 0, 300, waves);
  const sampled = [];
  await model.fit({ ...windows, batch: (ids) => sampled.push(...ids) && windows.batch(ids) });
  expect(new Set(model.latents.keys())).toEqual(new Set(sampled));

  const evidence = scaled(historyOf(TASK, windows.batch([sampled[0]])), 24, DEFAULTS);
  const warm = model.latents.get(sampled[0]);
  const objectiveOf = async (data) =>
    (await model.inference.evaluate({ data, shape: [1, data.length] }, evidence)).objective[0];
  expect(await objectiveOf(warm)).toBeLessThan((await objectiveOf(warm.map(() => 0))) / 2);

  // The same draws come again, and with no iteration each fit ends where it began.
  const resumed = await trained({ steps: 1, trainIterations: 0 });
  resumed.latents.set(sampled[0], warm);
  await resumed.fit(windows);
  expect(resumed.latents.get(sampled[0])).toEqual(warm);
});

test("in training, an absent value teaches nothing, and the latent sees the targets only under fitFuture", async () => {
  const batch = testBatch(TASK, 8);
  const [mask, targetMask] = [batch.history, batch.target].map((array) =>
    mapChannels(array, (_, __, at) => Number(at % 5 > 0)),
  );
  const after = async (changes, fitFuture = false) => {
    const model = await create({ steps: 1, fitFuture });
    await model.fit({ count: 8, batch: () => ({ ...batch, mask, targetMask, ...changes }) });
    return { weights: model.save().arrays, latents: model.latents };
  };
  const spoil = (array, shown) => mapChannels(array, (value, _, at) => (shown.data[at] ? value : 99));
  const plain = await after({});
  expect(await after({ history: spoil(batch.history, mask), target: spoil(batch.target, targetMask) })).toEqual(plain);
  const other = { target: randomArray(batch.target.shape, 5) };
  const changed = await after(other);
  expect(changed.latents).toEqual(plain.latents);
  expect(changed.weights).not.toEqual(plain.weights);
  expect((await after(other, true)).latents).not.toEqual((await after({}, true)).latents);
});
