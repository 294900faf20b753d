import { createRandom } from "@stratacast/core";
import { useBackend } from "@stratacast/engine";
import { expect, it } from "vitest";
import { batchNorm, compileWithWeights, sgd, tf, trainingStep, Weights } from "../index.js";
import { maxDifference } from "../testing.js";

// The features have the means 2 and 20, and the population variances 1 and 100.
const x = { data: Float32Array.of(1, 10, 3, 30, 1, 30, 3, 10), shape: [2, 2, 2] };

async function afterOneStep(backend, batch) {
  await useBackend({ backend });
  const weights = new Weights(createRandom(0));
  const norm = batchNorm(weights, 2);
  const step = trainingStep(
    weights,
    (inputs, pass) => tf.sum(tf.square(norm(inputs.x, pass))),
    { optimizer: sgd() },
    createRandom(0),
  );
  return { weights, norm, loss: await step.run({ x: batch }, 0) };
}

it.each(["compiled", "cpu"])(
  "on %s, training uses the batch's statistics and forecasts the running ones",
  async (backend) => {
    const { weights, norm, loss } = await afterOneStep(backend, x);
    expect(loss).toBeCloseTo(8, 3);
    const [means, variances] = [
      [0.2, 2],
      [0.9 + 0.4 / 3, 0.9 + 40 / 3],
    ];
    expect(maxDifference(weights.get("runningMean"), means)).toBeLessThan(1e-5);
    expect(maxDifference(weights.get("runningVariance"), variances)).toBeLessThan(1e-5);
    const { y } = await compileWithWeights(weights, (inputs, pass) => ({ y: norm(inputs.x, pass) })).run({ x });
    expect(
      maxDifference(
        y,
        x.data.map((v, i) => (v - means[i % 2]) / Math.sqrt(variances[i % 2])),
      ),
    ).toBeLessThan(1e-4);
    expect(weights.count()).toBe(4);
  },
);

it("a batch of one row leaves the running statistics alone", async () => {
  const { weights } = await afterOneStep("compiled", { data: Float32Array.of(1, 2), shape: [1, 2] });
  expect([...weights.get("runningVariance").data]).toEqual([1, 1]);
});
