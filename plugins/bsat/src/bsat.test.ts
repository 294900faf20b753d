import { createRandom } from "@stratacast/core";
import { compileWithWeights, splitHeads, tf, Weights } from "@stratacast/nn";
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
import bsat from "./index.js";
import { rotation } from "./rotary.js";

const task = { lookback: 32, horizon: 3, channels: 2 };
const tiny = { layers: 2, width: 16, hiddenWidth: 4, heads: 2, dropout: 0, batchSize: 4 };
const batch = testBatch(task, 4);

describe("rotary positions", () => {
  const { run } = compileWithWeights(new Weights(createRandom(0)), ({ queries, keys, centres }) => {
    const turn = rotation(centres, tf.scalar(Math.log(100)), 2, 4);
    return {
      turned: turn(queries),
      scores: tf.matMul(splitHeads(turn(queries), 2), splitHeads(turn(keys), 2), false, true),
    };
  });
  const [queries, keys] = [1, 2].map((seed) => randomArray([1, 3, 8], seed));
  const at = (...centres) => run({ queries, keys, centres: { data: Float32Array.from(centres), shape: [1, 3] } });

  it("turn pair i of each head by centre * base^(-2i / head width)", async () => {
    const centres = [0.5, 7.25, 20];
    const expected = mapChannels(queries, (value, feature, index) => {
      const angle = centres[Math.floor(index / 8)] * (feature % 4 < 2 ? 1 : 0.1);
      const partner = feature % 2 === 0 ? -queries.data[index + 1] : queries.data[index - 1];
      return value * Math.cos(angle) + partner * Math.sin(angle);
    });
    expect(maxDifference((await at(...centres)).turned, expected)).toBeLessThan(1e-5);
  });

  it("make scores depend on the distances between centres alone", async () => {
    const { scores } = await at(0.5, 7.25, 20);
    expect(maxDifference((await at(4.2, 10.95, 23.7)).scores, scores)).toBeLessThan(1e-4);
    expect(maxDifference((await at(4.2, 7.25, 20)).scores, scores)).toBeGreaterThan(0.1);
  });
});

describe("bsat", () => {
  it.each([720, 336])("has 79,827 parameters at the paper's size, with a lookback of %i", async (lookback) => {
    const options = { tokens: 45, layers: 3, width: 16, hiddenWidth: 64, heads: 4 };
    const { weights } = await testForecaster(bsat, { lookback, horizon: 96, channels: 1 }, options);
    expect(weights.count()).toBe(79_827);
  });

  it("gives each layer's base the gradient that finite differences find", async () => {
    const forecaster = await testForecaster(bsat, task, tiny);
    const bases = [0, 1].map((layer) => forecaster.weights.get(`layer${layer}/logBase`));
    const { gradients } = await lossGradients(forecaster, batch);
    for (const base of bases) {
      const lossAt = async (shift) => {
        base.data[0] = Math.log(10_000) + shift;
        return (await lossGradients(forecaster, batch)).loss;
      };
      const slope = ((await lossAt(0.1)) - (await lossAt(-0.1))) / 0.2;
      base.data[0] = Math.log(10_000);
      expect(gradients[base.name].data[0] / slope).toBeCloseTo(1, 1);
    }
  });

  it("hands a layer's attention scores on to the next", async () => {
    const forecaster = await testForecaster(bsat, task, tiny);
    // The first layer's attention now adds nothing to the tokens, so its queries can act only through its scores.
    forecaster.weights.get("layer0/output/kernel").data.fill(0);
    const before = await forecaster.predict(batch);
    forecaster.weights.get("layer0/query/kernel").data.fill(0);
    expect(maxDifference((await forecaster.predict(batch)).point, before.point)).toBeGreaterThan(1e-2);
  });

  it("learns a base per layer, reports its tokenizer, and trains on the tokens that it forecasts from", async () => {
    const train = testWindows(task, 0, 50, (row, channel) => Math.sin(row / (2 + channel)) + (row === 20 ? 40 : 0));
    const forecaster = await testForecaster(bsat, task, { ...tiny, epochs: 2 });
    const { network } = forecaster;
    const seen = train.batch([3, 9]);
    const changed = { ...seen, history: mapChannels(seen.history, (value) => -value) };
    let cached = [];
    network.afterEpoch = () => {
      cached = [seen, changed].map(network.prepare);
    };
    await forecaster.fit(train, train);
    expect([seen, changed].map(network.prepare)).toEqual(cached);
    const { rotaryBases, splinesFitted, clippedCoefficients } = forecaster.summary().details;
    expect(new Set([10_000, ...rotaryBases.map(Math.round)]).size).toBe(3);
    expect(splinesFitted).toBe(64);
    expect(clippedCoefficients).toBeGreaterThan(0);
  });

  it("raises its rate from 5% for 10 epochs and lowers it to 1% for 40, when given the paper's schedule", async () => {
    const { training } = (await testForecaster(bsat, task, { warmUpEpochs: 10, decayEpochs: 40 })).network;
    const rates = [0, 5, 10, 30, 50, 99].map((step) => training.schedule(1, { step, steps: 100, epochs: 100 }));
    expect(maxDifference(rates, [0.05, 0.525, 1, 0.505, 0.01, 0.01])).toBeLessThan(1e-12);
  });

  it("says what is wrong with sizes that it cannot build", async () => {
    await expect(testForecaster(bsat, task, { tokens: 4 })).rejects.toThrow(/degree 3 needs 5 tokens/);
    await expect(testForecaster(bsat, task, { width: 6, heads: 2 })).rejects.toThrow(/multiple of 4/);
    expect(bsat.skip({ degree: 3 }, { lookback: 5 })).toMatch(/lookback of 5 cannot determine 5/);
    expect(bsat.skip({ degree: 3 }, { lookback: 6 })).toBeUndefined();
  });
});
