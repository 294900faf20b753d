// SAMformer (Ilbert et al., ICML 2024), equations 3 and 4, with the biases and the schedule of the authors' Keras model.
import {
  adam,
  attentionWeights,
  cosineRestarts,
  head,
  init,
  linear,
  type Network,
  type NetworkSetup,
  revIn,
  swapAxes,
  tf,
} from "@stratacast/nn";
import type { Options } from "./options.js";

export function samformer({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { width, rho, ...loop } = options;
  const bias = init.constant(0);

  const normalize = revIn(weights.scope("revin"), channels);
  // Keras stores these kernels as [L, 1, d] and so takes L d for their fan-out. Attention then starts near uniform.
  const [query, key, value] = ["query", "key", "value"].map((name) =>
    linear(weights.scope(name), lookback, width, { kernel: init.glorot(lookback, lookback * width), bias }),
  );
  const output = linear(weights.scope("output"), width, lookback, { kernel: init.glorot(width, lookback), bias });
  const forecast = head(weights.scope("head"), lookback, horizon, { kernel: init.glorot(lookback, horizon), bias });

  return {
    forward({ history }, pass) {
      const { normalized, restore } = normalize(swapAxes(history)); // [B, C, L]
      const attention = pass.note("attention", attentionWeights(query(normalized), key(normalized))); // [B, C, C]
      const mixed = tf.add(normalized, output(tf.matMul(attention, value(normalized)))); // [B, C, L]
      return { point: swapAxes(restore(forecast.apply(pass.cut("features", mixed)))) };
    },
    heads: [forecast],
    cutPoints: ["features"],
    training: {
      ...loop,
      sharpnessRadius: rho,
      optimizer: adam({ epsilon: 1e-7, epsilonBeforeCorrection: true }),
      schedule: cosineRestarts(5, 1e-6),
    },
  };
}
