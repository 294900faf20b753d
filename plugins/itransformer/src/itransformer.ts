// iTransformer (Liu et al., ICLR 2024), as Time-Series-Library builds and trains it.
import {
  encoderLayer,
  halving,
  head,
  instanceNorm,
  layerNorm,
  linear,
  type Network,
  type NetworkSetup,
  narrow,
  swapAxes,
  tf,
} from "@stratacast/nn";
import type { Options } from "./options.js";

export function itransformer({ options, task, weights }: NetworkSetup<Options>): Network {
  const { width, dropout, epochs, patience, batchSize, learningRate } = options;
  const embed = linear(weights.scope("embed"), task.lookback, width);
  const layers = Array.from({ length: options.layers }, (_, i) => encoderLayer(weights.scope(`block${i}`), options));
  const finalNorm = layerNorm(weights.scope("finalNorm"), width);
  const forecast = head(weights.scope("head"), width, task.horizon);
  // The input of each layer, named for what made it.
  const cutPoints = layers.map((_, i) => (i === 0 ? "embedding" : `block${i - 1}`));

  return {
    forward({ history, calendar }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const rows = calendar && options.calendar ? tf.concat([normalized, swapAxes(calendar)], 1) : normalized;
      // Tokens carry no position: the channels are a set.
      let tokens = pass.dropout(embed(rows), dropout); // [B, C + 4, width]
      for (const [i, layer] of layers.entries()) {
        tokens = layer(pass.cut(cutPoints[i], tokens), pass, { note: `attention${i}` });
      }
      const features = finalNorm(narrow(tokens, 1, 0, task.channels)); // [B, C, width]
      return { point: swapAxes(restore(forecast.apply(features))) };
    },
    heads: [forecast],
    cutPoints,
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
