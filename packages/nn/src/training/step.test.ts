import { createRandom } from "@stratacast/core";
import { useBackend } from "@stratacast/engine";
import { beforeEach, describe, expect, it } from "vitest";
import {
  adam,
  adamW,
  gelu,
  init,
  layerNorm,
  linear,
  multiHeadAttention,
  sgd,
  tf,
  trainingStep,
  Weights,
} from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

/** f = (a^2 + 4 b^2) / 2 from (3, 1), with a and b as separate weights. Its gradient there is (3, 4). */
function bowl(plan, settings = {}) {
  const weights = new Weights(createRandom(0));
  const a = weights.add("a", [], init.constant(3));
  const b = weights.add("b", [], init.constant(1), settings);
  const loss = () => tf.div(tf.add(tf.square(a.value), tf.mul(tf.square(b.value), 4)), 2);
  return { weights, step: trainingStep(weights, loss, plan, createRandom(0)), point: () => [a.data[0], b.data[0]] };
}

/** Adam as Kingma and Ba print it, in float64, on the same bowl. */
function plainAdam(steps, rate, { epsilon = 1e-8, l2 = 0, shrinkage = 0, keras = false }) {
  return [
    [3, 1],
    [1, 4],
  ].map(([start, curvature]) => {
    let [w, m, v] = [start, 0, 0];
    for (let t = 1; t <= steps; t++) {
      const g = curvature * w + l2 * w;
      m = 0.9 * m + 0.1 * g;
      v = 0.999 * v + 0.001 * g * g;
      const correction = Math.sqrt(1 - 0.999 ** t);
      const root = keras ? (Math.sqrt(v) + epsilon) / correction : Math.sqrt(v) / correction + epsilon;
      w = w * (1 - rate * shrinkage) - (rate * m) / (1 - 0.9 ** t) / root;
    }
    return w;
  });
}

beforeEach(() => useBackend());

describe("optimisers", () => {
  it.each([
    ["Adam", adam({ epsilon: 0.1 }), { epsilon: 0.1 }],
    ["Keras's Adam", adam({ epsilon: 0.1, epsilonBeforeCorrection: true }), { epsilon: 0.1, keras: true }],
    ["Adam with an L2 term", adam({ epsilon: 1, weightDecay: 0.5 }), { epsilon: 1, l2: 0.5 }],
    ["AdamW", adamW({ weightDecay: 0.5 }), { shrinkage: 0.5 }],
  ])("%s follows a plain loop", async (_, optimizer, settings) => {
    const { step, point } = bowl({ optimizer });
    for (let i = 0; i < 12; i++) await step.run({}, 0.05);
    expect(maxDifference(point(), plainAdam(12, 0.05, settings))).toBeLessThan(1e-5);
  });

  it("Adam treats every element of arrays of any length alike, and can forget", async () => {
    const weights = new Weights(createRandom(0));
    const arrays = [1, 4099, 6].map((length) => weights.add(`w${length}`, [length], init.constant(3)));
    const loss = () => tf.addN(arrays.map(({ value }) => tf.div(tf.sum(tf.square(value)), 2)));
    const step = trainingStep(weights, loss, {}, createRandom(0));
    for (let i = 0; i < 8; i++) await step.run({}, 0.3);
    arrays[2].data.fill(3);
    step.forget([arrays[2]]);
    for (let i = 0; i < 4; i++) await step.run({}, 0.3);
    for (const [index, steps] of [12, 12, 4].entries()) {
      const { data } = arrays[index];
      expect(
        maxDifference(
          data,
          data.map(() => plainAdam(steps, 0.3, {})[0]),
        ),
      ).toBeLessThan(1e-5);
    }
  });

  it("clipping scales the joint norm down, and leaves a small one alone", async () => {
    for (const [clipNorm, expected] of [
      [1, [2.4, 0.2]],
      [9, [0, -3]],
    ]) {
      const { step, point } = bowl({ optimizer: sgd(), clipNorm });
      await step.run({}, 1);
      expect(maxDifference(point(), expected)).toBeLessThan(1e-5);
    }
  });

  it.each([
    ["a rate scale", {}, { rateScale: 0.5 }, 0.8],
    ["a weight that is not trainable", {}, { trainable: false }, 1],
    ["a stage that leaves a weight out", { trains: ({ name }) => name === "a" }, {}, 1],
  ])("%s is respected", async (_, plan, settings, b) => {
    const { step, point } = bowl({ optimizer: sgd(), ...plan }, settings);
    await step.run({}, 0.1);
    expect(maxDifference(point(), [2.7, b])).toBeLessThan(1e-6);
  });
});

describe("sharpness-aware minimisation", () => {
  it("descends along the gradient at the ascent point, found with one norm over all weights", async () => {
    const { step, point } = bowl({ optimizer: sgd(), sharpnessRadius: 0.5 });
    expect(await step.run({}, 0.1)).toBe(6.5);
    expect(maxDifference(point(), [2.67, 0.44])).toBeLessThan(1e-6);
  });

  it("is plain Adam at radius 0", async () => {
    const { step, point } = bowl({ sharpnessRadius: 0 });
    for (let i = 0; i < 5; i++) await step.run({}, 0.05);
    expect(maxDifference(point(), plainAdam(5, 0.05, {}))).toBeLessThan(1e-5);
  });

  it("returns the weights unchanged at learning rate 0", async () => {
    const { step, point } = bowl({ sharpnessRadius: 0.5 });
    await step.run({}, 0);
    expect(point()).toEqual([3, 1]);
  });
});

function smallTransformer() {
  const weights = new Weights(createRandom(1));
  const attend = multiHeadAttention(weights.scope("attention"), { width: 8, heads: 2, dropout: 0.1 });
  const norm = layerNorm(weights.scope("norm"), 8);
  const out = linear(weights.scope("out"), 8, 3);
  const loss = ({ x, y }, pass) =>
    tf.mean(tf.square(tf.sub(out(pass.dropout(gelu(norm(tf.add(x, attend(x, pass)))), 0.2)), y)));
  const step = trainingStep(
    weights,
    loss,
    { sharpnessRadius: 0.05, clipNorm: 1, optimizer: adamW({ epsilon: 1e-4 }) },
    createRandom(2),
  );
  return { weights, step };
}

const batchAt = (seed) => ({ x: randomArray([4, 5, 8], seed), y: randomArray([4, 5, 3], -seed - 1) });

describe("a compiled step", () => {
  it.each(["cpu", "wasm"])("matches %s over 20 steps, dropout included", async (eager) => {
    const train = async (backend) => {
      await useBackend({ backend });
      const { weights, step } = smallTransformer();
      const losses = [];
      for (let i = 0; i < 20; i++) losses.push(await step.run(batchAt(i), 0.01));
      return [...losses, ...weights.list().flatMap(({ data }) => [...data])];
    };
    const tensors = tf.memory().numTensors;
    expect(maxDifference(await train("compiled"), await train(eager))).toBeLessThan(1e-4);
    expect(tf.memory().numTensors).toBe(tensors);
  });

  it("draws a new dropout mask on every step, at the right rate and scale", async () => {
    const weights = new Weights(createRandom(0));
    const w = weights.add("w", [4000], init.constant(0));
    const step = trainingStep(
      weights,
      (_, pass) => tf.neg(tf.sum(pass.dropout(w.value, 0.2))),
      { optimizer: sgd() },
      createRandom(0),
    );
    await step.run({}, 1);
    await step.run({}, 1);
    const share = (value) => w.data.filter((sum) => sum === value).length / 4000;
    expect(maxDifference([share(0), share(1.25), share(2.5)], [0.04, 0.32, 0.64])).toBeLessThan(0.025);
  });

  it("applies a pass's updates to weights that are not trained", async () => {
    const weights = new Weights(createRandom(0));
    const w = weights.add("w", [], init.constant(2));
    const seen = weights.add("seen", [], init.constant(0), { trainable: false });
    const loss = (_, pass) => {
      pass.update(seen, tf.add(seen.value, w.value));
      return tf.square(w.value);
    };
    await trainingStep(weights, loss, { sharpnessRadius: 1 }, createRandom(0)).run({}, 0.1);
    expect(seen.data[0]).toBe(2);
  });

  it("holds memory flat over 10,000 steps", async () => {
    const weights = new Weights(createRandom(0));
    const layer = linear(weights, 64, 64);
    const step = trainingStep(
      weights,
      ({ x }, pass) => tf.mean(tf.square(pass.dropout(layer(x), 0.1))),
      {},
      createRandom(0),
    );
    const batch = { x: randomArray([8, 64], 0) };
    const residentAfter = async (steps) => {
      for (let i = 0; i < steps; i++) await step.run(batch, 1e-5);
      return process.memoryUsage().rss / 2 ** 20;
    };
    // A step returns 16 kB of gradients, so keeping them would add 160 MB.
    const settled = await residentAfter(2000);
    expect((await residentAfter(10_000)) - settled).toBeLessThan(50);
  });
});
