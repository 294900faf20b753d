import { statSync } from "node:fs";
import { mapChannels, maxDifference, pickChannels, randomArray, testBatch, testContext } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { readCheckpoint, SHIPPED_CHECKPOINT } from "./checkpoint.js";
import apollo from "./index.js";
import { createModel } from "./model.js";
import { heldOutTasks, regressionTasks, scoreTasks, seasonalTasks } from "./pretraining/held-out.js";
import { DEFAULT_RECIPE } from "./recipe.js";

const checkpoint = await readCheckpoint(SHIPPED_CHECKPOINT);
const task = {
  track: "covariates",
  lookback: 24,
  horizon: 6,
  channels: 2,
  series: 1,
  calendar: false,
  quantiles: [0.1, 0.5, 0.9],
};
const create = (changes = {}, context = {}, point = "mean") =>
  apollo.create({ checkpoint: "", point }, { ...task, ...changes }, testContext(context));

describe("the shipped checkpoint", () => {
  const model = createModel(checkpoint.recipe, checkpoint.arrays);

  it("is the finished default recipe, in under 2 MB", () => {
    expect(checkpoint).toMatchObject({ recipe: DEFAULT_RECIPE, step: DEFAULT_RECIPE.steps });
    expect(statSync(SHIPPED_CHECKPOINT).size).toBeLessThan(2e6);
  });

  it("on held-out draws beats seasonal naive and a Gaussian, gains from covariates, and is calibrated", async () => {
    const scores = await scoreTasks(
      model,
      heldOutTasks("test", 200, { lookback: 48, horizon: 12, covariates: 2 }, "extended"),
    );
    expect(scores.mse).toBeLessThan(0.7 * Math.min(scores.seasonalNaiveMse, scores.naiveMse));
    expect(scores.mse).toBeLessThan(0.9 * scores.mseWithoutCovariates);
    expect(scores.nll).toBeLessThan(scores.gaussianNll);
    expect(Math.abs(scores.coverage - 0.8)).toBeLessThan(0.05);
  });

  it.each([7, 12, 24])("follows a season of %i", async (period) => {
    const scores = await scoreTasks(model, seasonalTasks(4, { lookback: 48, horizon: 12 }, period));
    expect(scores.mse).toBeLessThan(0.1 * scores.meanMse);
  });

  it.each([1, -1])("learns y = %i x in context, and errs when shown another future of x", async (weight) => {
    const scores = (swapped) => scoreTasks(model, regressionTasks(40, { lookback: 48, horizon: 12 }, weight, swapped));
    const [told, misled] = [await scores(false), await scores(true)];
    expect(told.mse).toBeLessThan(0.5 * told.mseWithoutCovariates);
    expect(misled.mse).toBeGreaterThan(told.mseWithoutCovariates);
  });
});

describe("apollo-pfn", () => {
  const batch = testBatch(task, 9);

  it("maps every quantile as a y + b maps the history, and changes no weight", async () => {
    const forecaster = await create();
    const affine = (array) => mapChannels(array, (value) => 3 * value + 2);
    const before = await forecaster.predict(batch);
    const after = await forecaster.predict({ ...batch, history: affine(batch.history) });
    expect(maxDifference(after.quantiles, affine(before.quantiles))).toBeLessThan(1e-3);
    expect(maxDifference(after.point, affine(before.point))).toBeLessThan(1e-3);
    expect(before.quantiles.data.every((value, i, all) => i % 3 === 0 || value > all[i - 1])).toBe(true);
    expect(forecaster.fit).toBeUndefined();
    expect(checkpoint.arrays).toMatchObject(forecaster.save().arrays);
  });

  it("gives the median as its point forecast when asked", async () => {
    const { point, quantiles } = await (await create({}, {}, "median")).predict(batch);
    expect(maxDifference(point, pickChannels(quantiles, [1]))).toBe(0);
  });

  it("reads the four covariates most correlated with the history, and says so", async () => {
    const warnings = [];
    const columns = { past: [], static: [], known: [..."abcdef"].map((name) => ({ name })) };
    const forecaster = await create({ channels: 1, covariates: columns }, { warn: (text) => warnings.push(text) });
    const one = testBatch({ ...task, channels: 1 }, 1);
    const strengths = [0, 3, -3, 0, 3, 3];
    const known = mapChannels(
      randomArray([1, 30, 6], 5),
      (noise, column, at) => noise + strengths[column] * (one.history.data[Math.floor(at / 6)] ?? 0),
    );
    const forecast = async (known) => (await forecaster.predict({ ...one, covariates: { known } })).point;
    expect(await forecast(known)).toEqual(await forecast(pickChannels(known, [1, 2, 4, 5])));
    expect(warnings).toContainEqual(expect.stringContaining("Of 6 known covariates it reads the 4"));
  });

  it.each([
    [24, []],
    [30, [expect.stringContaining("may miss this one of 30")]],
  ])("says whether a season of %i is beyond it", async (period, expected) => {
    const warnings = [];
    await create({ period }, { warn: (text) => warnings.push(text) });
    expect(warnings).toEqual(expected);
  });

  it("reads the newest rows of a long history, says so, and skips a long horizon", async () => {
    const warnings = [];
    const forecaster = await create({ lookback: 200 }, { warn: (text) => warnings.push(text) });
    const long = testBatch({ ...task, lookback: 200 }, 1);
    const changedAt = async (row) =>
      (await forecaster.predict({ ...long, history: { ...long.history, data: long.history.data.with(2 * row, 9) } }))
        .point;
    const { point } = await forecaster.predict(long);
    expect(await changedAt(13)).toEqual(point);
    expect(await changedAt(14)).not.toEqual(point);
    expect(warnings).toContainEqual(expect.stringContaining("the last 186"));
    expect(apollo.skip({}, { ...task, horizon: 97 })).toMatch(/up to 96/);
  });
});
