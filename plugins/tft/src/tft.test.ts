import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import tft from "./index.js";

const named = (...names) => names.map((name) => ({ name }));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const rowsOf = ({ data, shape }) =>
  Array.from({ length: data.length / shape.at(-1) }, (_, row) => [
    ...data.subarray(row * shape.at(-1), (row + 1) * shape.at(-1)),
  ]);
const SMALL = { width: 8, heads: 2, dropout: 0 };

it("has 2,504,363 parameters in the paper's Electricity setting", async () => {
  const task = { lookback: 168, horizon: 24, channels: 1, series: 369, calendar: true };
  const { weights } = await testForecaster(tft, task, { width: 160, heads: 4, timeIndex: true, dayOfYear: false });
  expect(weights.count()).toBe(2_504_363);
});

describe("an untrained tft", async () => {
  const covariates = {
    past: named("rain"),
    known: [{ name: "price" }, { name: "holiday", categories: 2 }],
    static: named("size"),
  };
  const task = { lookback: 4, horizon: 3, channels: 1, covariates, quantiles: [0.2, 0.7] };
  const known = mapChannels(randomArray([2, 7, 2], 1), (value, column) => (column ? Number(value > 0) : value));
  const batch = {
    ...testBatch(task, 2),
    covariates: { past: randomArray([2, 4, 1], 2), known, static: randomArray([2, 1], 3) },
  };
  const forecaster = await testForecaster(tft, task, SMALL);

  it.each([
    ["real", 0],
    ["categorical", 1],
  ])("lets a %s known input move its own step and no earlier one", async (_, column) => {
    const at = 2 * (task.lookback + 1) + column;
    const changed = { ...known, data: known.data.with(at, 1 - known.data[at]) };
    const before = (await forecaster.predict(batch)).point.data;
    const after = (await forecaster.predict({ ...batch, covariates: { ...batch.covariates, known: changed } })).point
      .data;
    expect(after[0]).toBe(before[0]);
    expect(Math.abs(after[1] - before[1])).toBeGreaterThan(1e-4);
  });

  it("explains itself by named importances that sum to 1 and vary, and by causal attention", async () => {
    const notes = await forecaster.explain(batch);
    expect(notes["past importance"]).toMatchObject({
      shape: [2, 1, 4, 4],
      labels: ["target", "rain", "price", "holiday"],
    });
    expect(notes["future importance"]).toMatchObject({ shape: [2, 1, 3, 2], labels: ["price", "holiday"] });
    expect([...notes["static importance"].data]).toEqual([1, 1]);
    for (const row of Object.values(notes).flatMap(rowsOf)) expect(sum(row)).toBeCloseTo(1, 5);
    expect(new Set(rowsOf(notes["past importance"]).map(([share]) => share)).size).toBe(8);
    expect(rowsOf(notes.attention).map((row) => row.findLastIndex((share) => share > 1e-20))).toEqual([
      4, 5, 6, 4, 5, 6,
    ]);
  });

  it("sends a gradient to all four context networks, and to the median that was not asked for", async () => {
    const { gradients } = await lossGradients(forecaster, batch);
    for (const name of ["selection", "enrichment", "hidden", "cell"]) {
      expect(Math.hypot(...gradients[`contexts/${name}/first/kernel`].data)).toBeGreaterThan(1e-6);
    }
    expect([...gradients["quantiles/bias"].data].map((slope) => slope !== 0)).toEqual([true, true, true]);
  });
});

describe("tft trained on y = 2 x1 + noise for one entity, and -2 x1 + noise for another with the same history", async () => {
  const task = {
    lookback: 2,
    horizon: 2,
    channels: 2,
    covariates: { past: [], static: [], known: named("x2", "x1", "x3") },
  };
  function windows(count, seed) {
    const [known, noise] = [randomArray([count, 4, 3], seed), randomArray([count, 4, 2], seed + 1)];
    const build = (ids, steps, width, cell) =>
      mapChannels(
        { data: new Float32Array(ids.length * steps * width), shape: [ids.length, steps, width] },
        (_, column, at) => cell(4 * ids[Math.floor(at / (steps * width))] + (Math.floor(at / width) % steps), column),
      );
    const batch = (ids) => ({
      ids,
      origins: ids,
      series: new Int32Array(ids.length),
      history: build(ids, 2, 2, (row) => noise.data[2 * row]),
      target: build(
        ids,
        2,
        2,
        (row, channel) =>
          (channel ? -2 : 2) * known.data[3 * (row + 2) + 1] + 0.5 * noise.data[2 * (row + 2) + channel],
      ),
      covariates: { known: build(ids, 4, 3, (row, column) => known.data[3 * row + column]) },
    });
    return { count, segments: [], batch };
  }
  const forecaster = await testForecaster(tft, task, {
    ...SMALL,
    windowNormalization: false,
    epochs: 2,
    stepsPerEpoch: 150,
    leastSteps: 0,
    learningRate: 0.02,
  });
  await forecaster.fit(windows(4800, 0), windows(64, 2));
  const heldOut = windows(256, 4).batch(Int32Array.from({ length: 256 }, (_, id) => id));

  it("gives x1 the top future importance", async () => {
    const rows = rowsOf((await forecaster.explain(heldOut))["future importance"]);
    const [x2, x1, x3] = [0, 1, 2].map((column) => sum(rows.map((row) => row[column])));
    expect(x1).toBeGreaterThan(Math.max(x2, x3));
  });

  it("covers about 80% of held-out targets", async () => {
    const bounds = rowsOf((await forecaster.predict(heldOut)).quantiles);
    const inside = heldOut.target.data.filter((y, at) => y >= bounds[at][0] && y <= bounds[at][2]);
    expect(Math.abs(inside.length / bounds.length - 0.8)).toBeLessThan(0.06);
  });

  it("tells the entities apart, and cannot once the four contexts are zeroed", async () => {
    const { point } = await forecaster.predict(heldOut);
    expect(sum(point.data.map((value, at) => (value - heldOut.target.data[at]) ** 2)) / point.data.length).toBeLessThan(
      0.4,
    );
    for (const { data } of forecaster.weights.scope("contexts").list()) data.fill(0);
    const blind = (await forecaster.predict(heldOut)).point;
    expect(maxDifference(pickChannels(blind, [0]), pickChannels(blind, [1]))).toBeLessThan(1e-5);
  });
});
