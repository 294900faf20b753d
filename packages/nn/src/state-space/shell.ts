// Turns a sequence model, of a paper that has no forecasting experiment, into a forecaster.
import { tf } from "@stratacast/engine";
import type { NetworkSetup } from "../create.js";
import { head, linear, type PassLayer } from "../layers/linear.js";
import { instanceNorm } from "../layers/normalization.js";
import { narrow, swapAxes } from "../layers/shapes.js";
import type { Network } from "../network.js";
import { cutPointsOf } from "./blocks.js";

/** [..., L] -> [..., ceil(L / P), P]. The first value is repeated on the left, so the last patch ends with the series. */
export function trailingPatches(x: tf.Tensor, length: number): tf.Tensor {
  const axis = x.rank - 1;
  const missing = Math.ceil(x.shape[axis] / length) * length - x.shape[axis];
  const padded = tf.concat([...new Array<tf.Tensor>(missing).fill(narrow(x, axis, 0, 1)), x], axis);
  return tf.reshape(padded, [...x.shape.slice(0, axis), -1, length]);
}

export interface ShellOptions {
  readonly patchLength: number;
  readonly width: number;
  /** The depth of the encoder's `residualStack`, which has a cut point before each block. */
  readonly blocks: number;
}

/**
 * Forecasts each channel alone: standardise the window, embed its T patches, encode them, and map all T d features to
 * the horizon. `makeEncoder` is told T, and its layer keeps the shape [B, C, T, d].
 */
export function forecastingShell(
  { options, task, weights }: NetworkSetup<ShellOptions>,
  makeEncoder: (steps: number) => PassLayer,
): Omit<Network, "training"> {
  const { patchLength, width, blocks } = options;
  const steps = Math.ceil(task.lookback / patchLength);
  const embed = linear(weights.scope("embedding"), patchLength, width);
  const encode = makeEncoder(steps);
  const forecast = head(weights.scope("head"), steps * width, task.horizon);
  return {
    forward({ history }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const encoded = encode(embed(trailingPatches(normalized, patchLength)), pass);
      return { point: swapAxes(restore(forecast.apply(tf.reshape(encoded, normalized.shape.with(2, steps * width))))) };
    },
    heads: [forecast],
    cutPoints: cutPointsOf(blocks),
  };
}
