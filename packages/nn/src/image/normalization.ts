import { InputError } from "@stratacast/core";
import { tf } from "@stratacast/engine";
import { constant } from "../initializers.js";
import type { Layer } from "../layers/linear.js";
import { standardize } from "../layers/normalization.js";
import type { Weights } from "../weights.js";

/** Standardises each group of neighbouring channels of each image (Wu and He 2018), with `scale` and `shift` per channel. */
export function groupNorm(weights: Weights, channels: number, groups: number): Layer {
  if (channels % groups !== 0) {
    throw new InputError(
      `A width of ${channels} cannot be cut into ${groups} groups. Make it a multiple of ${groups}.`,
    );
  }
  const scale = weights.add("scale", [channels, 1, 1], constant(1));
  const shift = weights.add("shift", [channels, 1, 1], constant(0));
  return (x) => {
    const standard = tf.reshape(standardize(tf.reshape(x, [x.shape[0] * groups, -1])), x.shape);
    return tf.add(tf.mul(standard, scale.value), shift.value);
  };
}
