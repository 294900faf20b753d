import { stopGradient, tf } from "@stratacast/engine";
import { constant } from "../initializers.js";
import type { Weights } from "../weights.js";
import type { Layer } from "./linear.js";

const EPSILON = 1e-5;

const meanOfLast = (x: tf.Tensor): tf.Tensor => tf.mean(x, -1, true);

/** Zero mean and unit population variance along an axis, with the short form of its gradient. */
export function standardize(input: tf.Tensor, epsilon: number = EPSILON, axis: number = -1): tf.Tensor {
  const meanOf = (x: tf.Tensor): tf.Tensor => tf.mean(x, axis, true);
  return tf.customGrad((x, save) => {
    const centred = tf.sub(x as tf.Tensor, meanOf(x as tf.Tensor));
    const inverseDeviation = tf.rsqrt(tf.add(meanOf(tf.square(centred)), epsilon));
    const value = tf.mul(centred, inverseDeviation);
    (save as tf.GradSaveFunc)([value, inverseDeviation]);
    return {
      value,
      gradFunc: (dy, [y, scale]) => tf.mul(tf.sub(tf.sub(dy, meanOf(dy)), tf.mul(y, meanOf(tf.mul(dy, y)))), scale),
    };
  })(input);
}

/** Layer normalisation over the last axis, with the weights `scale` and `shift`. */
export function layerNorm(weights: Weights, width: number, epsilon: number = EPSILON): Layer {
  const scale = weights.add("scale", [width], constant(1));
  const shift = weights.add("shift", [width], constant(0));
  return (x) => tf.add(tf.mul(standardize(x, epsilon), scale.value), shift.value);
}

export interface Normalized {
  /** [B, C, L] */
  readonly normalized: tf.Tensor;
  /** Takes [B, C, any length] back to each window's own level and scale. */
  readonly restore: Layer;
}

/** Standardises each window and channel of [B, C, L] over time. No gradient passes through the statistics. */
export function instanceNorm(x: tf.Tensor): Normalized {
  const values = stopGradient(x);
  const mean = meanOfLast(values);
  const deviation = tf.sqrt(tf.add(meanOfLast(tf.square(tf.sub(values, mean))), EPSILON));
  return { normalized: tf.div(tf.sub(x, mean), deviation), restore: (y) => tf.add(tf.mul(y, deviation), mean) };
}

/** Reversible instance normalisation (Kim et al. 2022): `instanceNorm` with a learned `scale` and `shift` per channel. */
export function revIn(weights: Weights, channels: number): (x: tf.Tensor) => Normalized {
  const scale = weights.add("scale", [channels, 1], constant(1));
  const shift = weights.add("shift", [channels, 1], constant(0));
  return (x) => {
    const { normalized, restore } = instanceNorm(x);
    return {
      normalized: tf.add(tf.mul(normalized, scale.value), shift.value),
      restore: (y) => restore(tf.mul(tf.sub(y, shift.value), tf.reciprocal(tf.add(scale.value, EPSILON ** 2)))),
    };
  };
}
