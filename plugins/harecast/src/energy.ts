// Group-wise stabilisation of the head-wise attention response energy: section 3.3 of the paper.
import { stopGradient } from "@stratacast/engine";
import { tf } from "@stratacast/nn";

/** Equations 13 to 15. From `energy` [B, heads], [3, heads]: which heads are strong, middling and weak, as 0 and 1. */
export function headGroups(energy: tf.Tensor, alpha: number): tf.Tensor {
  const means = tf.mean(stopGradient(energy), 0);
  const strong = tf.cast(tf.equal(tf.range(0, means.size, 1, "int32"), tf.argMax(means)), "float32");
  const weak = tf.cast(tf.less(means, tf.mul(tf.mean(means), alpha)), "float32");
  return tf.stack([strong, tf.sub(1, tf.add(strong, weak)), weak]);
}

/** Equations 16 to 18, over the samples where `mask` [B] is 1. An empty group has no energy, and so adds nothing. */
export function energyLoss(energy: tf.Tensor, mask: tf.Tensor, alpha: number): tf.Tensor {
  const groups = headGroups(energy, alpha);
  const ofGroups = tf.matMul(energy, tf.div(groups, tf.maximum(tf.sum(groups, 1, true), 1)), false, true); // [B, 3]
  const excess = tf.relu(tf.sub(ofGroups, tf.mean(ofGroups, 0)));
  return tf.mean(tf.mul(tf.sum(excess, 1), mask));
}

/** Not in the paper: equation 18 falls with the scale of the values, and on these energies it does not. */
export const relative = (energy: tf.Tensor): tf.Tensor => tf.div(energy, tf.add(tf.mean(energy), 1e-12));

/** 1 for the samples whose loss [B] is above the batch's mean. */
export function hardSamples(losses: tf.Tensor): tf.Tensor {
  const values = stopGradient(losses);
  return tf.cast(tf.greater(values, tf.mean(values)), "float32");
}
