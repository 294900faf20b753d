import { tf } from "@stratacast/engine";
import { constant } from "../initializers.js";
import type { Pass } from "../pass.js";
import type { Weight, Weights } from "../weights.js";
import type { PassLayer } from "./linear.js";
import { standardize } from "./normalization.js";

const EPSILON = 1e-5;
const MOMENTUM = 0.1;

function follow(running: Weight, observed: tf.Tensor, pass: Pass): void {
  pass.update(running, tf.add(tf.mul(running.value, 1 - MOMENTUM), tf.mul(tf.reshape(observed, [-1]), MOMENTUM)));
}

/**
 * Batch normalisation of the last axis, with statistics over all the others, as PyTorch has it. Outside training it
 * uses `runningMean` and `runningVariance`, so that no forecast depends on its batch.
 */
export function batchNorm(weights: Weights, width: number): PassLayer {
  const scale = weights.add("scale", [width], constant(1));
  const shift = weights.add("shift", [width], constant(0));
  const runningMean = weights.add("runningMean", [width], constant(0), { trainable: false });
  const runningVariance = weights.add("runningVariance", [width], constant(1), { trainable: false });
  return (x, pass) => {
    // A single row has no spread to measure.
    if (!pass.training || x.size === width) {
      const gain = tf.mul(scale.value, tf.rsqrt(tf.add(runningVariance.value, EPSILON)));
      return tf.add(tf.mul(tf.sub(x, runningMean.value), gain), shift.value);
    }
    const rows = tf.reshape(x, [-1, width]);
    const count = rows.shape[0];
    const mean = tf.mean(rows, 0, true);
    follow(runningMean, mean, pass);
    follow(runningVariance, tf.mul(tf.mean(tf.square(tf.sub(rows, mean)), 0, true), count / (count - 1)), pass);
    return tf.reshape(tf.add(tf.mul(standardize(rows, EPSILON, 0), scale.value), shift.value), x.shape);
  };
}
