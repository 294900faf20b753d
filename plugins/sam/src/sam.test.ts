import { init, sgd, tf } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { maxDifference, testForecaster, testWindows } from "@stratacast/nn/testing";
import dlinear from "@stratacast/plugin-dlinear";
import { describe, expect, it } from "vitest";
import sam from "./index.js";

const point = { lookback: 1, horizon: 1, channels: 2 };
const oneStep = { epochs: 1, patience: 1, batchSize: 1, learningRate: 0.1, optimizer: sgd() };

/** Against targets of 0 its loss is (a^2 + 4 b^2) / 2, and it starts at (3, 1). */
const bowl = (training) =>
  defineNeuralPlugin({
    name: "bowl",
    options: { type: "object", properties: {} },
    build({ weights }) {
      const [a, b] = [weights.add("a", [1, 1, 1], init.constant(3)), weights.add("b", [1, 1, 1], init.constant(1))];
      return { forward: () => ({ point: tf.concat([a.value, tf.mul(b.value, 2)], 2) }), training };
    },
  });

async function endOf(training, rho, warn = () => {}) {
  const backbone = await testForecaster(bowl(training), point);
  const wrapped = await testForecaster(sam, point, { rho }, { backbone, warn });
  const zeros = testWindows(point, 0, 2, () => 0);
  await wrapped.fit(zeros, zeros);
  return wrapped.weights.list().map(({ data }) => data[0]);
}

describe("sam", () => {
  it("steps along the gradient at the ascent point, with one norm over all weights and the backbone's optimiser", async () => {
    expect(maxDifference(await endOf(oneStep, 0.5), [2.67, 0.44])).toBeLessThan(1e-6);
  });

  it("applies to every stage, over the weights that the stage trains", async () => {
    const stages = ["a", "b"].map((name) => ({ ...oneStep, trains: (weight) => weight.name === name }));
    expect(maxDifference(await endOf(stages, 0.5), [3 - 0.35, 1 - 0.6])).toBeLessThan(1e-6);
  });

  it("takes the place of a backbone's own radius, and says so", async () => {
    const warnings = [];
    const end = await endOf({ ...oneStep, sharpnessRadius: 0.7 }, 0.5, (message) => warnings.push(message));
    expect(maxDifference(end, [2.67, 0.44])).toBeLessThan(1e-6);
    expect(warnings).toEqual([expect.stringContaining("radius 0.7")]);
  });

  it("trains exactly as the bare backbone at radius 0, and otherwise not", async () => {
    const task = { lookback: 8, horizon: 3, channels: 2 };
    const windows = testWindows(task, 0, 80, (row, channel) => Math.sin(row / (2 + channel)));
    const weightsAfter = async (rho) => {
      const backbone = await testForecaster(dlinear, task, { epochs: 2 });
      const model = rho === undefined ? backbone : await testForecaster(sam, task, { rho }, { backbone });
      await model.fit(windows, windows);
      return model.save();
    };
    const bare = await weightsAfter();
    expect(await weightsAfter(0)).toEqual(bare);
    expect(await weightsAfter(0.5)).not.toEqual(bare);
  });
});
