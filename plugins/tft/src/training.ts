import { adam, type Optimizer, type TrainingPlan, tf, warmUpCosine } from "@stratacast/nn";
import type { Options } from "./options.js";

/** Equation 25, summed over the levels: [..., levels] and [...] -> [...]. */
export function quantileLoss(quantiles: tf.Tensor, target: tf.Tensor, levels: readonly number[]): tf.Tensor {
  const shortfall = tf.sub(tf.expandDims(target, -1), quantiles);
  return tf.sum(tf.add(tf.mul(shortfall, [...levels]), tf.relu(tf.neg(shortfall))), -1);
}

/** Keras's `clipnorm`, which limits each weight's gradient on its own. */
export function clippingEach(optimizer: Optimizer, limit: number): Optimizer {
  return (weights) =>
    optimizer(weights).map(({ update, forget }) => ({
      update(gradient, rate) {
        const norm = Math.sqrt(gradient.reduce((sum, slope) => sum + slope * slope, 0));
        update(norm > limit ? gradient.map((slope) => (slope * limit) / norm) : gradient, rate);
      },
      forget,
    }));
}

export function trainingPlan(options: Options, channels: number): TrainingPlan {
  const { epochs, patience, learningRate, stepsPerEpoch, leastSteps } = options;
  return {
    epochs,
    patience,
    learningRate,
    stepsPerEpoch,
    leastSteps,
    batchSize: Math.max(1, Math.round(options.batchSize / channels)),
    optimizer: clippingEach(adam({ epsilon: 1e-7, epsilonBeforeCorrection: true }), options.clipNorm),
    schedule: options.schedule === "cosine" ? warmUpCosine(0.03) : undefined,
  };
}
