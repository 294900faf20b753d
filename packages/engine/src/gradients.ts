import { sizeOf } from "@stratacast/core";
import * as tf from "@tensorflow/tfjs";

/** `x`, as a constant as far as gradients go. */
export function stopGradient<T extends tf.Tensor>(x: T): T {
  // A custom gradient with no inputs leaves no path on the tape, so no backward work is done at all.
  return tf.customGrad(() => ({ value: tf.clone(x), gradFunc: () => [] }))() as T;
}

/** A scalar and its gradients with respect to `inputs`: `undefined` for an input that it does not depend on. */
export function valueAndGradients(
  scalar: () => tf.Tensor,
  inputs: readonly tf.Tensor[],
): { readonly value: tf.Tensor; readonly gradients: readonly (tf.Tensor | undefined)[] } {
  const { value, grads } = tf.engine().gradients(scalar, [...inputs], undefined, true);
  return { value, gradients: grads };
}

/** Sums a gradient over the axes along which an operand of this shape was broadcast. */
function unbroadcast(gradient: tf.Tensor, shape: number[]): tf.Tensor {
  const axes = tf.backend_util.getReductionAxes(shape, gradient.shape);
  return axes.length ? tf.reshape(tf.sum(gradient, axes), shape) : gradient;
}

/** For kernels whose own gradient forgets that an operand may have been broadcast. */
function withBroadcasting(kernelName: string): tf.GradConfig {
  const original = tf.getGradient(kernelName);
  return {
    ...original,
    gradFunc(dy, saved, attributes) {
      const { a, b } = original.gradFunc(dy, saved, attributes);
      return { a: () => unbroadcast(a(), saved[0].shape), b: () => unbroadcast(b(), saved[1].shape) };
    },
  };
}

/** For comparisons, which have no gradient at all, so that a mask made from the weights would stop training. */
function flat(kernelName: string, inputs: string[]): tf.GradConfig {
  return {
    kernelName,
    inputsToSave: inputs,
    gradFunc: (_, saved) => Object.fromEntries(inputs.map((name, i) => [name, () => tf.fill(saved[i].shape, 0)])),
  };
}

/** For kernels with a list of results, whose own gradient fails on a list of one. */
function withSingleResult(kernelName: string): tf.GradConfig {
  const original = tf.getGradient(kernelName);
  return { ...original, gradFunc: (dy, saved, attributes) => original.gradFunc([dy].flat(), saved, attributes) };
}

const MENDED: readonly tf.GradConfig[] = [
  ...[tf.Maximum, tf.Minimum, tf.SquaredDifference].map(withBroadcasting),
  ...[tf.Equal, tf.NotEqual, tf.Greater, tf.Less, tf.LessEqual, tf.LogicalAnd, tf.LogicalOr].map((name) =>
    flat(name, ["a", "b"]),
  ),
  flat(tf.LogicalNot, ["x"]),
  ...[tf.SplitV, tf.Unpack].map(withSingleResult),
  {
    // The original fails where one operand is broadcast over the batch.
    kernelName: tf.BatchMatMul,
    inputsToSave: ["a", "b"],
    gradFunc(upstream, [a, b], attributes) {
      const dy = upstream as tf.Tensor;
      const { transposeA, transposeB } = attributes as unknown as tf.BatchMatMulAttrs;
      return {
        a: () =>
          unbroadcast(transposeA ? tf.matMul(b, dy, transposeB, true) : tf.matMul(dy, b, false, !transposeB), a.shape),
        b: () =>
          unbroadcast(transposeB ? tf.matMul(dy, a, true, transposeA) : tf.matMul(a, dy, !transposeA, false), b.shape),
      };
    },
  },
  {
    // The original transposes its result unless the axis is the last.
    kernelName: tf.Cumsum,
    gradFunc(dy, _, attributes) {
      const { axis, exclusive, reverse } = attributes as unknown as tf.CumsumAttrs;
      return { x: () => tf.cumsum(dy as tf.Tensor, axis, exclusive, !reverse) };
    },
  },
  {
    // The original adds up one slice per repeat, and stops at four axes.
    kernelName: tf.Tile,
    inputsToSave: ["x"],
    gradFunc(dy, [x], attributes) {
      const { reps } = attributes as unknown as tf.TileAttrs;
      const sumRepeats = (gradient: tf.Tensor, repeats: number, axis: number): tf.Tensor => {
        const apart = tf.reshape(gradient, [sizeOf(x.shape.slice(0, axis)), repeats, -1]);
        return tf.sum(apart, 1);
      };
      return { x: () => tf.reshape(reps.reduce(sumRepeats, dy as tf.Tensor), x.shape) };
    },
  },
  {
    // The original needs UnsortedSegmentSum, which the WebAssembly backend lacks.
    kernelName: tf.GatherV2,
    inputsToSave: ["x", "indices"],
    gradFunc(dy, [x, indices], attributes) {
      const { axis: given, batchDims } = attributes as unknown as tf.GatherV2Attrs;
      if (batchDims) throw new Error("tf.gather has no gradient with batchDims. Multiply by tf.oneHot instead.");
      const [axis] = tf.util.parseAxisParam(given ?? 0, x.shape);
      const [before, after] = [sizeOf(x.shape.slice(0, axis)), sizeOf(x.shape.slice(axis + 1))];
      const scatter = (): tf.Tensor => {
        const places = tf.range(0, x.shape[axis], 1, "int32");
        const chosen = tf.cast(tf.equal(tf.reshape(indices, [-1, 1]), places), "float32"); // [picks, length]
        const picked = tf.transpose(tf.reshape(dy as tf.Tensor, [before, indices.size, after]), [0, 2, 1]);
        const summed = tf.matMul(tf.reshape(picked, [before * after, indices.size]), chosen);
        return tf.reshape(tf.transpose(tf.reshape(summed, [before, after, -1]), [0, 2, 1]), x.shape);
      };
      return { x: scatter, indices: () => tf.zeros(indices.shape) };
    },
  },
];

/** Replaces the gradients of TensorFlow.js that are wrong, slow or not portable. */
export function mendGradients(): void {
  for (const gradient of MENDED) tf.registerGradient(gradient);
}
