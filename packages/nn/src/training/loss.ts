import type { LabelledBatch } from "@stratacast/core";
import { type Arrays, type Tensors, tf } from "@stratacast/engine";
import { inputsFrom, labelledArrays } from "../inputs.js";
import type { Network } from "../network.js";
import { Pass } from "../pass.js";

type Scored = Pick<Network, "forward" | "errors">;

/** [B, H, C], zero where the target is absent. */
export function maskedErrors(network: Scored, tensors: Tensors, pass: Pass): tf.Tensor {
  const { target, targetMask, ...unlabelled } = tensors;
  // Validation must measure a forecast, so only a training pass may see the answer.
  const outputs = network.forward(inputsFrom(pass.training ? tensors : unlabelled), pass);
  tf.util.assertShapesMatch(outputs.point.shape, target.shape, "The forecast must be [windows, horizon, channels].");
  const errors = network.errors?.(outputs, target, inputsFrom(tensors)) ?? tf.square(tf.sub(outputs.point, target));
  return targetMask ? tf.mul(errors, targetMask) : errors;
}

/** The mean over the targets that are present, each weighted by its window and channel. */
export function trainingLoss(network: Scored, tensors: Tensors, pass: Pass): tf.Tensor {
  const { lossWeights, targetMask } = tensors;
  const errors = maskedErrors(network, tensors, pass);
  const total = tf.sum(lossWeights ? tf.mul(errors, lossWeights) : errors);
  return tf.div(total, targetMask ? tf.maximum(tf.sum(targetMask), 1) : errors.size);
}

/** The loss of the forecasts as they would be made, with no dropout or penalty, on what `labelledArrays` gives. */
export function forecastLoss(network: Scored, tensors: Tensors): tf.Tensor {
  return trainingLoss(network, tensors, new Pass());
}

/** The inputs of `trainingLoss`. */
export function trainingArrays(network: Network, batch: LabelledBatch): Arrays {
  const data = network.lossWeights?.(batch);
  return {
    ...labelledArrays(network, batch),
    ...(data && { lossWeights: { data, shape: batch.target.shape.with(1, 1) } }),
  };
}
