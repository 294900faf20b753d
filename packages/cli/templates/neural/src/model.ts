// A residual perceptron over time, shared by all channels. Replace it with your network.
// Take `tf` from here rather than from @tensorflow/tfjs, so that there is one copy of it: the engine's.
import { gelu, head, instanceNorm, linear, type Network, type NetworkSetup, swapAxes, tf } from "stratacast/nn";
import type { Options } from "./options.js";

/** B windows, lookback L, horizon H, C channels. */
export function createNetwork({ options, task, weights }: NetworkSetup<Options>): Network {
  const { width, dropout, ...training } = options;
  const expand = linear(weights.scope("expand"), task.lookback, width);
  const contract = linear(weights.scope("contract"), width, task.lookback);
  const forecast = head(weights.scope("head"), task.lookback, task.horizon);

  return {
    // Traced once per batch shape and then compiled, so it may read the shapes of tensors but not their values.
    forward({ history }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const hidden = pass.dropout(gelu(expand(normalized)), dropout); // [B, C, width]
      const features = pass.cut("features", tf.add(normalized, contract(hidden))); // [B, C, L]
      return { point: swapAxes(restore(forecast.apply(features))) }; // [B, H, C]
    },
    // What wrappers may change, as in hn-mvts+my-model.
    heads: [forecast],
    cutPoints: ["features"],
    training,
  };
}
