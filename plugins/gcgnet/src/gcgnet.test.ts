import { valueAndGradients } from "@stratacast/engine";
import { compileWithWeights, labelledArrays, tf } from "@stratacast/nn";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  randomArray,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import gcgnet from "./index.js";
import { pastFutures } from "./past-futures.js";

const columns = (past, known) => ({
  past: Array(past).fill({ name: "past" }),
  known: Array(known).fill({ name: "known" }),
  static: [],
});
const SMALL = { router: true, width: 8, hiddenWidth: 16, heads: 2 };
const task = { lookback: 9, horizon: 4, channels: 1, covariates: columns(1, 1) };
const batch = {
  ...testBatch(task, 2),
  covariates: { past: randomArray([2, 9, 1], 1), known: randomArray([2, 13, 1], 2) },
};
const affine = (array) => mapChannels(array, (value) => 3 * value + 2);

/** With weights large enough for every input to leave a mark. */
async function roughForecaster(options = {}) {
  const forecaster = await testForecaster(gcgnet, task, { ...SMALL, ...options });
  for (const weight of forecaster.weights.list()) weight.data = weight.data.map((value) => 2 * value);
  return forecaster;
}

it.each([
  [64, 64, 164_464],
  [512, 256, 4_318_448],
])("at widths %i and %i has the %i parameters of the paper's price models", async (width, hiddenWidth, count) => {
  const prices = { lookback: 168, horizon: 24, channels: 1, covariates: columns(0, 2) };
  expect((await testForecaster(gcgnet, prices, { width, hiddenWidth, router: true })).weights.count()).toBe(count);
});

it("skips a task with too many nodes, and says what to change", () => {
  expect(gcgnet.skip({ patchLength: 0 }, { lookback: 96, horizon: 96, channels: 321 })).toMatch(
    /642 graph nodes.*patchLength/,
  );
});

describe("a forecast", async () => {
  const forecaster = await roughForecaster();
  const forecast = async (changes, covariates) =>
    (await forecaster.predict({ ...batch, ...changes, covariates: { ...batch.covariates, ...covariates } })).point;
  const before = await forecast();

  it("follows a y + b in the target, and ignores it in a covariate", async () => {
    expect(maxDifference(await forecast({ history: affine(batch.history) }), affine(before))).toBeLessThan(1e-3);
    const { past, known } = batch.covariates;
    expect(maxDifference(await forecast({}, { past: affine(past), known: affine(known) }), before)).toBeLessThan(1e-3);
  });

  it("moves with the future of a known covariate, and never with the target's", async () => {
    const { known } = batch.covariates;
    const swapped = { ...known, data: known.data.with(11, known.data[12]).with(12, known.data[11]) };
    expect(maxDifference(await forecast({}, { known: swapped }), before)).toBeGreaterThan(1e-3);
    expect(await forecast({ target: affine(batch.target) })).toEqual(before);
  });

  it("draws its noise by origin, or none if told not to sample", async () => {
    const later = { ...batch, origins: batch.origins.map((origin) => origin + 50) };
    expect(maxDifference(await forecast(later), before)).toBeGreaterThan(1e-4);
    const steady = await roughForecaster({ sample: false });
    expect(await steady.predict(later)).toEqual(await steady.predict(batch));
  });
});

describe("training", () => {
  it("reaches every weight", async () => {
    const forecaster = await roughForecaster({ layers: 2 });
    const { gradients } = await lossGradients(forecaster, batch);
    const unreached = forecaster.weights
      .list()
      .filter(({ name }) => !gradients[name]?.data.some((slope) => slope !== 0));
    expect(unreached.map(({ name }) => name)).toEqual([]);
  });

  it("stays finite when a channel lies flat and then jumps", async () => {
    const flat = { ...batch, history: mapChannels(batch.history, () => -20) };
    const { loss, gradients } = await lossGradients(await roughForecaster(), flat);
    expect([loss, ...Object.values(gradients).flatMap(({ data }) => [...data])].every(Number.isFinite)).toBe(true);
  });

  it("has no alignment loss when the draft is the true future, and otherwise pulls on the draft", async () => {
    const { network, weights } = await roughForecaster({ router: false });
    const draft = weights.get("generator/output/bias");
    weights.get("generator/output/kernel").data.fill(0);
    // With z = mu, the first penalty of a training pass.
    const alignment = compileWithWeights(weights, (inputs) => {
      const penalties = [];
      const pass = {
        training: true,
        noise: (shape) => tf.zeros(shape),
        penalize: (term) => penalties.push(term),
        note: (_, x) => x,
        dropout: (x) => x,
      };
      const first = () => {
        network.forward({ ...inputs, prepared: { values: inputs.values, present: tf.onesLike(inputs.values) } }, pass);
        return penalties[0];
      };
      const { value, gradients } = valueAndGradients(first, [draft.value]);
      return { value, slopes: gradients[0] };
    });
    // The eight history steps that fill patches alternate about 5 by 2.
    const history = mapChannels(batch.history, (_, __, at) => (at % 2 ? 3 : 7));
    const future = (shift) => mapChannels(batch.target, (_, __, at) => 5 + 2 * draft.data[at % 4] + shift);
    const run = (ofTarget, ofPast) =>
      alignment.run({
        ...labelledArrays(network, {
          ...batch,
          history,
          target: future(ofTarget),
          covariates: { ...batch.covariates, past: history },
        }),
        values: future(ofPast),
      });
    expect((await run(0, 0)).value.data[0]).toBeLessThan(1e-5);
    for (const { value, slopes } of [await run(3, 0), await run(0, 3)]) {
      expect(value.data[0]).toBeGreaterThan(1e-3);
      expect(Math.hypot(...slopes.data)).toBeGreaterThan(1e-4);
    }
  });

  it.each([
    [5, 3],
    [2, 5],
  ])(
    "at %i to %i finds a past-only covariate's future in later training windows, and nowhere else",
    (lookback, horizon) => {
      const rows = testWindows({ lookback, horizon, channels: 2 }, 0, 20, (row, column) => row + 100 * column);
      const train = {
        ...rows,
        batch: (ids) => ({ ...rows.batch(ids), covariates: { past: rows.batch(ids).history } }),
      };
      const some = train.batch(Int32Array.of(4, train.count - 1));
      const { values, present } = pastFutures(train, some, 2);
      const size = 2 * horizon;
      expect([...values.data]).toEqual([...some.target.data.slice(0, size), ...Array(size).fill(0)]);
      expect([...present.data]).toEqual([...Array(size).fill(1), ...Array(size).fill(0)]);
    },
  );
});
