// Supervised PatchTST (Nie et al., ICLR 2023), as Time-Series-Library builds and trains it.
import {
  batchNorm,
  encoderLayer,
  halving,
  head,
  instanceNorm,
  linear,
  type Network,
  type NetworkSetup,
  patchCount,
  patches,
  sinusoidalPositions,
  swapAxes,
  tf,
} from "@stratacast/nn";
import type { Options } from "./options.js";

export function patchtst({ options, task, weights }: NetworkSetup<Options>): Network {
  const { patchLength, stride, width, dropout, epochs, patience, batchSize, learningRate } = options;
  const patching = { length: patchLength, stride, padEnd: stride };
  const count = patchCount(task.lookback, patching);
  const embed = linear(weights.scope("embed"), patchLength, width, { bias: false });
  const layers = Array.from({ length: options.layers }, (_, i) => encoderLayer(weights.scope(`block${i}`), options));
  const finalNorm = batchNorm(weights.scope("finalNorm"), width);
  const forecast = head(weights.scope("head"), count * width, task.horizon);
  // The input of each layer, named for what made it.
  const cutPoints = layers.map((_, i) => (i === 0 ? "embedding" : `block${i - 1}`));

  return {
    forward({ history }, pass) {
      const [windows] = history.shape;
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const embedded = tf.add(embed(patches(normalized, patching)), sinusoidalPositions(count, width));
      let tokens = pass.dropout(embedded, dropout); // [B, C, patches, width]
      for (const [i, layer] of layers.entries()) {
        const byWindow = pass.cut(cutPoints[i], tf.reshape(tokens, [windows, -1, width]));
        // With the channels in the batch, a patch attends to its own channel alone.
        tokens = layer(tf.reshape(byWindow, [-1, count, width]), pass); // [B * C, patches, width]
      }
      const features = tf.reshape(finalNorm(tokens, pass), [windows, task.channels, count * width]);
      return { point: swapAxes(restore(pass.dropout(forecast.apply(features), dropout))) };
    },
    heads: [forecast],
    cutPoints,
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
