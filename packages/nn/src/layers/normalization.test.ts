import { createRandom } from "@stratacast/core";
import { compile, valueAndGradients } from "@stratacast/engine";
import { expect, it } from "vitest";
import { compileWithWeights, gelu, revIn, standardize, tf, Weights } from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

function plainStandardize(x) {
  const centred = tf.sub(x, tf.mean(x, -1, true));
  return tf.div(centred, tf.sqrt(tf.add(tf.mean(tf.square(centred), -1, true), 1e-5)));
}
const plainGelu = (x) => tf.mul(tf.div(x, 2), tf.add(1, tf.erf(tf.div(x, Math.SQRT2))));

it.each([
  ["standardize", standardize, plainStandardize],
  ["gelu", gelu, plainGelu],
])("the short gradient of %s equals the chain rule's", async (_, short, plain) => {
  const inputs = { x: randomArray([3, 2, 7], 1), upstream: randomArray([3, 2, 7], 2) };
  const [found, expected] = await Promise.all(
    [short, plain].map((layer) =>
      compile(({ x, upstream }) => ({
        y: layer(x),
        dx: valueAndGradients(() => tf.sum(tf.mul(layer(x), upstream)), [x]).gradients[0],
      })).run(inputs),
    ),
  );
  expect(maxDifference(found.y, expected.y)).toBeLessThan(1e-5);
  expect(maxDifference(found.dx, expected.dx)).toBeLessThan(1e-5);
});

it("RevIN gives each channel its learned mean and deviation, and undoes itself", async () => {
  const weights = new Weights(createRandom(0));
  const normalize = revIn(weights, 2);
  weights.get("scale").data = Float32Array.of(2, 0.5);
  weights.get("shift").data = Float32Array.of(1, -1);
  const x = { data: Float32Array.of(10, 14, -3, -9), shape: [1, 2, 2] };
  const { normalized, restored } = await compileWithWeights(weights, (inputs) => {
    const { normalized, restore } = normalize(inputs.x);
    return { normalized, restored: restore(normalized) };
  }).run({ x });
  expect(maxDifference(normalized, [-1, 3, -0.5, -1.5])).toBeLessThan(1e-5);
  expect(maxDifference(restored, x)).toBeLessThan(1e-5);
});
