import { compileWithWeights, tf } from "@stratacast/nn";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  sensitivities,
  testBatch,
  testForecaster,
} from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import itransformer from "./index.js";

const task = { lookback: 12, horizon: 5, channels: 3, calendar: true };
const batch = testBatch(task, 2);
const small = (options) => testForecaster(itransformer, task, { width: 8, hiddenWidth: 6, heads: 2, ...options });

describe("itransformer", () => {
  it.each([
    [256, 841_568],
    [128, 224_224],
  ])("at width %i and 96 to 96 has %i parameters", async (width, count) => {
    const options = { layers: 2, width, hiddenWidth: width };
    const { weights } = await testForecaster(itransformer, { lookback: 96, horizon: 96, channels: 7 }, options);
    expect(weights.count()).toBe(count);
  });

  it("follows a window's level and scale, mixes its channels and ignores the other windows", async () => {
    const found = await sensitivities(await small(), batch);
    expect(found.toLevelAndScale).toBeLessThan(1e-3);
    expect(found.toOtherChannels).toBeGreaterThan(0.01);
    expect(found.toOtherWindows).toBe(0);
  });

  it("permutes its forecast when the channels are permuted", async () => {
    const forecaster = await small();
    const { point } = await forecaster.predict({ ...batch, history: pickChannels(batch.history, [2, 0, 1]) });
    expect(maxDifference(point, pickChannels((await forecaster.predict(batch)).point, [2, 0, 1]))).toBeLessThan(1e-5);
  });

  it.each([
    [true, 7],
    [false, 3],
  ])("with calendar %s attends over %i tokens", async (calendar, tokens) => {
    const forecaster = await small({ calendar });
    expect((await forecaster.explain(batch)).attention1.shape).toEqual([2, 2, tokens, tokens]);
    const dated = await forecaster.predict(batch);
    const undated = await forecaster.predict({ ...batch, calendar: undefined });
    expect(maxDifference(dated.point, undated.point) > 0.01).toBe(calendar);
  });

  it("trains every weight", async () => {
    const forecaster = await small();
    const { gradients } = await lossGradients(forecaster, batch);
    expect(Object.keys(gradients)).toEqual(forecaster.weights.list().map(({ name }) => name));
  });

  it("lets a wrapper replace the input of each layer", async () => {
    const { network, weights } = await small({ layers: 3 });
    expect(network.cutPoints).toEqual(["embedding", "block0", "block1"]);
    const outputs = await compileWithWeights(weights, ({ history }, pass) => {
      const forecastWithout = (cut) => {
        pass.atCut = (name, tokens) => (name === cut ? tf.zerosLike(tokens) : tokens);
        return network.forward({ history, prepared: {} }, pass).point;
      };
      return Object.fromEntries(["nothing", ...network.cutPoints].map((cut) => [cut, forecastWithout(cut)]));
    }).run({ history: batch.history });
    for (const cut of network.cutPoints) expect(maxDifference(outputs[cut], outputs.nothing)).toBeGreaterThan(0.01);
  });

  it("forecasts the window's mean once a wrapper silences its head", async () => {
    const forecaster = await small();
    forecaster.network.heads[0].apply = ({ shape }) => tf.zeros(shape.with(-1, 5));
    const history = mapChannels(batch.history, (_, channel, index) => channel + (-1) ** Math.floor(index / 3));
    const { point } = await forecaster.predict({ ...batch, history });
    expect(
      maxDifference(
        point,
        mapChannels(point, (_, channel) => channel),
      ),
    ).toBeLessThan(1e-6);
  });
});
