import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import ucast from "./index.js";

const task = { lookback: 12, horizon: 5, channels: 7 };
const small = { width: 8, dropout: 0 };
const batch = testBatch(task, 3);
const forecast = async (forecaster, history) => (await forecaster.predict({ ...batch, history })).point;

describe("ucast", () => {
  it.each([
    ["Measles at the paper's size", { lookback: 28, horizon: 7, channels: 1161 }, 512, [72, 4], 4_526_599],
    ["ETTh1 at width 128", { lookback: 96, horizon: 96, channels: 7 }, 128, [3, 1], 307_040],
  ])("has the expected latents and parameters on %s", async (_, sizes, width, latents, parameters) => {
    const summary = (await testForecaster(ucast, sizes, { width })).summary();
    expect(summary).toMatchObject({ parameters, details: { latents } });
  });

  it.each([
    [1, undefined, { ratio: 2, latents: [1, 1] }],
    [21, undefined, { ratio: 4, latents: [5, 1] }],
    [2000, undefined, { ratio: 16, latents: [125, 7] }],
    [21, 16, { ratio: 16, latents: [1, 1] }],
  ])("reports its hierarchy for %i channels and the ratio %s", async (channels, ratio, details) => {
    const forecaster = await testForecaster(ucast, { ...task, channels }, { ...small, ratio });
    expect(forecaster.summary().details).toEqual(details);
  });

  it("forecasts as equations 2 to 6 do in plain loops", async () => {
    const forecaster = await testForecaster(ucast, task, small);
    const weight = (name) => forecaster.weights.get(name).data;
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    const affine = (name, rows) => {
      const [kernel, biases] = [weight(`${name}/kernel`), [...weight(`${name}/bias`)]];
      return rows.map((row) => biases.map((b, j) => b + sum(row.map((x, i) => x * kernel[i * biases.length + j]))));
    };
    const moments = (row) => {
      const mean = sum(row) / row.length;
      return [mean, Math.sqrt(sum(row.map((value) => (value - mean) ** 2)) / row.length + 1e-5)];
    };
    const norm = (rows) => rows.map((row) => row.map((value) => (value - moments(row)[0]) / moments(row)[1]));
    const add = (a, b) => a.map((row, i) => row.map((value, j) => value + b[i][j]));
    const attend = (name, queries, memory) => {
      const [keys, values] = [affine(`${name}/key`, memory), affine(`${name}/value`, memory)];
      const mixed = affine(`${name}/query`, queries).map((query) => {
        const odds = keys.map((key) => Math.exp(sum(key.map((value, i) => value * query[i])) / Math.sqrt(8)));
        return query.map((_, j) => sum(odds.map((odd, s) => odd * values[s][j])) / sum(odds));
      });
      return affine(`${name}/output`, mixed);
    };
    const rowsOf = (count, width, at) =>
      Array.from({ length: count }, (_, i) => Array.from({ length: width }, (_, j) => at(i, j)));
    const queries = (level, count) => rowsOf(count, 8, (i, j) => weight(`${level}/queries`)[i * 8 + j]);

    const series = rowsOf(7, 12, (channel, step) => batch.history.data[step * 7 + channel]);
    const h0 = affine("embed", norm(series));
    const h1 = norm(attend("level1/down", queries("level1", 3), h0));
    const h2 = norm(attend("level2/down", queries("level2", 1), h1));
    const u1 = norm(add(attend("level2/up", h1, affine("align", h2)), h1));
    const u0 = norm(add(attend("level1/up", h0, u1), h0));
    const y = affine("head", add(u0, h0));
    const expected = rowsOf(5, 7, (step, c) => y[c][step] * moments(series[c])[1] + moments(series[c])[0]).flat();
    expect(maxDifference((await forecast(forecaster, batch.history)).data.subarray(0, 35), expected)).toBeLessThan(
      1e-4,
    );
  });

  it("permutes its forecast with its channels", async () => {
    const forecaster = await testForecaster(ucast, task, small);
    const order = [3, 0, 6, 1, 5, 2, 4];
    const expected = pickChannels(await forecast(forecaster, batch.history), order);
    expect(maxDifference(await forecast(forecaster, pickChannels(batch.history, order)), expected)).toBeLessThan(1e-4);
  });

  it("lets a channel's shape reach the others, but not its level or scale", async () => {
    const forecaster = await testForecaster(ucast, task, small);
    const before = await forecast(forecaster, batch.history);
    const squared = mapChannels(batch.history, (value, channel) => (channel === 0 ? value * value : value));
    const others = (array) => pickChannels(array, [1, 2]);
    expect(maxDifference(others(await forecast(forecaster, squared)), others(before))).toBeGreaterThan(0.005);
    const affine = (array) => mapChannels(array, (value, channel) => (channel === 0 ? 3 * value + 2 : value));
    expect(maxDifference(await forecast(forecaster, affine(batch.history)), affine(before))).toBeLessThan(2e-4);
  });

  it("never attends from every channel to every channel", async () => {
    const wide = { ...task, channels: 600 };
    const notes = await (await testForecaster(ucast, wide, { ...small, batchSize: 1 })).explain(testBatch(wide, 1));
    expect(["down1", "down2", "up2", "up1"].map((name) => notes[name].shape)).toEqual([
      [1, 1, 37, 600],
      [1, 1, 2, 37],
      [1, 1, 37, 2],
      [1, 1, 600, 37],
    ]);
  });

  it.each(["features", "tokens"])("has a loss over %s whose gradient reaches the queries", async (decorrelate) => {
    const withAlpha = (alpha) => testForecaster(ucast, task, { ...small, alpha, decorrelate, epsilon: 0.05 });
    const [forecaster, plain] = [await withAlpha(1), await withAlpha(0)];
    const gradient = async (model) => (await lossGradients(model, batch)).gradients["level1/queries"].data;
    const [full, unpenalized] = [await gradient(forecaster), await gradient(plain)];
    const queries = forecaster.weights.get("level1/queries");
    const [start, length] = [queries.data, Math.hypot(...full)];
    const lossAt = async (distance) => {
      queries.data = start.map((value, i) => value + (distance * full[i]) / length);
      return (await lossGradients(forecaster, batch)).loss;
    };
    expect(((await lossAt(0.05)) - (await lossAt(-0.05))) / 0.1 / length).toBeCloseTo(1, 1);
    expect(maxDifference(full, unpenalized)).toBeGreaterThan(0.1 * length);
  });

  it("ends with less collapsed latents for the full-rank loss, though its last batch holds one window", async () => {
    const value = (row, channel) => Math.sin(row / 3 + channel / 4) + Math.sin(row * row + channel) / 4;
    const [train, validation] = [testWindows(task, 0, 81, value), testWindows(task, 81, 110, value)];
    const penaltyAfter = async (alpha) => {
      const options = { ...small, batchSize: 16, epochs: 6, learningRate: 0.01, schedule: "slow" };
      const trained = await testForecaster(ucast, task, { ...options, alpha });
      await trained.fit(train, validation);
      const lossWith = async (weight) => {
        const probe = await testForecaster(ucast, task, { ...options, alpha: weight });
        await probe.load(trained.save());
        return (await lossGradients(probe, train.batch([0, 5, 9, 14, 22, 27, 31, 38, 44, 51, 57, 60]))).loss;
      };
      return (await lossWith(1)) - (await lossWith(0));
    };
    expect(train.count % 16).toBe(1);
    expect(await penaltyAfter(0.1)).toBeLessThan((await penaltyAfter(0)) - 0.5);
  });
});
