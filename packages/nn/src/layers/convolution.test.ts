import { createRandom } from "@stratacast/core";
import { compile, useBackend, valueAndGradients } from "@stratacast/engine";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileWithWeights, conv1d, conv2d, convolve, tf, Weights } from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

/** The result, and the gradients of its product with fixed noise. */
async function withGradients(backend, layer, inputs) {
  await useBackend({ backend });
  const compiled = compile(({ x, kernel }) => {
    const y = layer(x, kernel);
    const upstream = tf.tensor(randomArray(y.shape, 3).data, y.shape);
    const [dx, dKernel] = valueAndGradients(() => tf.sum(tf.mul(layer(x, kernel), upstream)), [x, kernel]).gradients;
    return { y, dx, dKernel };
  });
  const results = await compiled.run(inputs);
  await compiled.dispose();
  return results;
}

async function expectSame(backend, geometry, reference, xShape, kernelShape) {
  const inputs = { x: randomArray(xShape, 1), kernel: randomArray(kernelShape, 2) };
  const found = await withGradients(backend, (x, kernel) => convolve(x, kernel, geometry), inputs);
  const expected = await withGradients("cpu", reference, inputs);
  for (const name in expected) {
    expect(found[name].shape).toEqual(expected[name].shape);
    expect(maxDifference(found[name], expected[name])).toBeLessThan(1e-4);
  }
}

describe.each(["compiled", "wasm", "cpu"])("on %s", (backend) => {
  it("a 2-D convolution and its gradients equal TensorFlow.js's own kernel", () => {
    const upTo = (max) => fc.integer({ min: 1, max });
    const cases = fc.record({
      lengths: fc.tuple(upTo(6), upTo(6)),
      sizes: fc.tuple(upTo(4), upTo(3)),
      stride: upTo(3),
      dilation: upTo(2),
      padding: fc.constantFrom("same", "causal", "valid"),
    });
    const property = fc.asyncProperty(cases, ({ lengths, sizes, ...geometry }) => {
      const { stride, dilation, padding } = geometry;
      const spans = sizes.map((size) => (size - 1) * dilation);
      fc.pre(padding !== "valid" || spans.every((span, axis) => span < lengths[axis]));
      const margins = spans.map(
        (span) => ({ valid: [0, 0], causal: [span, 0], same: [Math.floor(span / 2), Math.ceil(span / 2)] })[padding],
      );
      // The reference has no gradient with dilation, so its kernel is spread out with zeros instead.
      const reference = (x, kernel) => {
        const spaced = tf.pad(tf.reshape(kernel, [sizes[0], 1, sizes[1], 1, 6]), [
          [0, 0],
          [0, dilation - 1],
          [0, 0],
          [0, dilation - 1],
          [0, 0],
        ]);
        const spread = tf.reshape(spaced, [sizes[0] * dilation, sizes[1] * dilation, 2, 3]);
        const filter = tf.slice(spread, [0, 0], [spans[0] + 1, spans[1] + 1]);
        return tf.conv2d(tf.pad(x, [[0, 0], ...margins, [0, 0]]), filter, stride, "valid");
      };
      return expectSame(backend, geometry, reference, [2, ...lengths, 2], [...sizes, 2, 3]);
    });
    return fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it("a circular convolution reads across the ends", () => {
    const wrapped = (x, kernel) => tf.conv1d(tf.gather(x, [4, 0, 1, 2, 3, 4, 0], 1), kernel, 1, "valid");
    return expectSame(backend, { padding: "circular" }, wrapped, [2, 5, 2], [3, 2, 3]);
  });

  it.each([
    ["same", [6, 4]],
    ["valid", [8, 6]],
  ])("a transposed convolution with %s padding equals TensorFlow.js's own", (padding, lengths) => {
    const reference = (x, kernel) =>
      tf.conv2dTranspose(x, tf.transpose(kernel, [0, 1, 3, 2]), [2, ...lengths, 3], 2, padding);
    return expectSame(backend, { stride: 2, padding, transposed: true }, reference, [2, 3, 2, 2], [4, 4, 2, 3]);
  });
});

it("a causal dilated layer adds its bias and reads only the past", async () => {
  const weights = new Weights(createRandom(0));
  const layer = conv1d(weights, 1, 1, { size: 2, dilation: 2, padding: "causal" });
  weights.get("kernel").data = Float32Array.of(10, 1);
  weights.get("bias").data = Float32Array.of(0.5);
  const x = { data: Float32Array.of(1, 2, 3, 4), shape: [1, 4, 1] };
  const { y } = await compileWithWeights(weights, (inputs) => ({ y: layer(inputs.x) })).run({ x });
  expect([...y.data]).toEqual([1.5, 2.5, 13.5, 24.5]);
});

it("a 2-D layer starts within one over the root of all that an output reads", () => {
  const weights = new Weights(createRandom(0));
  conv2d(weights, 4, 50, { size: 3 });
  expect(weights.count()).toBe(3 * 3 * 4 * 50 + 50);
  expect(Math.max(...weights.get("kernel").data)).toBeCloseTo(1 / 6, 2);
});
