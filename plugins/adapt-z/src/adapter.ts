import { init, linear, tf, type Weight, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

export interface Adapter {
  /** G: the gradient summary, with the shape of one window's features. Host code sets it. */
  readonly summary: Weight;
  /** z + delta, for z of [B, tokens, d]. */
  correct(features: tf.Tensor): tf.Tensor;
}

/** delta = W4 ReLU(W3 ReLU(W1 z + W2 G)), token by token. `shape` is [tokens, d]. */
export function createAdapter(weights: Weights, shape: readonly number[], { width, inputs }: Options): Adapter {
  const size = shape[shape.length - 1];
  const summary = weights.add("summary", shape, init.constant(0), { trainable: false });
  const fromFeatures = inputs === "gradient" ? undefined : linear(weights.scope("features"), size, width);
  const fromGradient = inputs === "features" ? undefined : linear(weights.scope("gradient"), size, width);
  const hidden = linear(weights.scope("hidden"), width, width);
  const output = linear(weights.scope("output"), width, size);
  return {
    summary,
    correct(features) {
      const terms = [fromFeatures?.(features), fromGradient?.(summary.value)].filter((term) => term !== undefined);
      const joined = terms.reduce((sum, term) => tf.add(sum, term));
      return tf.add(features, output(tf.relu(hidden(tf.relu(joined)))));
    },
  };
}
