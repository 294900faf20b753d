import { tf } from "@stratacast/engine";
import { narrow, swapAxes } from "../layers/shapes.js";
import type { Complex } from "./complex.js";

/** One filter per feature, as long as the sequence. */
export interface LongKernel {
  /** [d, T]: entry l weighs the input l steps earlier. */
  readonly forward: tf.Tensor;
  /** [d, T]: entry l weighs the input l + 1 steps later. Without it the convolution is causal. */
  readonly backward?: tf.Tensor;
  /** [d]: a further weight on the current input. */
  readonly skip?: tf.Tensor;
}

/** [d, T, T], holding at (s, t) the weight of input s in output t. */
function toeplitz({ forward, backward, skip }: LongKernel): tf.Tensor {
  const [features, steps] = forward.shape as [number, number];
  const circle = tf.concat([forward, backward ? tf.reverse(backward, 1) : tf.zerosLike(forward)], 1); // [d, 2T]
  const lags = skip
    ? tf.add(
        circle,
        tf.pad(tf.expandDims(skip, 1), [
          [0, 0],
          [0, 2 * steps - 1],
        ]),
      )
    : circle;
  // Copies of the circle, cut into rows that are one shorter than it, move one place on in each row.
  const rows = narrow(tf.tile(lags, [1, steps]), 1, 0, steps * (2 * steps - 1));
  return narrow(tf.reshape(rows, [features, steps, 2 * steps - 1]), 2, 0, steps);
}

/**
 * Convolves each feature of [..., T, d] along time, with zeros outside the sequence. It is one batched product with
 * Toeplitz matrices, as TensorFlow.js's FFT has no gradient, so it holds d T^2 numbers.
 */
export function longConvolution(x: tf.Tensor, kernel: LongKernel): tf.Tensor {
  const [steps, features] = x.shape.slice(-2);
  tf.util.assertShapesMatch(kernel.forward.shape, [features, steps], "A long kernel must be [features, steps].");
  const byFeature = tf.reshape(swapAxes(tf.reshape(x, [-1, features])), [features, -1, steps]);
  const filtered = tf.matMul(byFeature, toeplitz(kernel));
  return tf.reshape(swapAxes(tf.reshape(filtered, [features, -1])), x.shape);
}

/** Re[gain exp(l rate)] for l = 0 to steps - 1: the impulse response of one damped oscillation. [d] -> [d, steps] */
export function dampedOscillation(gain: Complex, rate: Complex, steps: number): tf.Tensor {
  const column = (part: tf.Tensor): tf.Tensor => tf.expandDims(part, 1);
  return gain.map(column).times(rate.map(column).scaled(tf.range(0, steps)).exp()).real;
}
