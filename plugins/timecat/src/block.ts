// The context-aware mixing block (equations 6 to 16).
import { stopGradient } from "@stratacast/engine";
import {
  feedForward,
  init,
  layerNorm,
  multiHeadAttention,
  type Pass,
  type PassLayer,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import type { Options } from "./options.js";

/** An MLP across the tokens of [..., tokens, d], twice as wide inside. */
function tokenMixer(weights: Weights, tokens: number): PassLayer {
  const mix = feedForward(weights, { width: tokens, hiddenWidth: 2 * tokens });
  return (x, pass) => swapAxes(mix(swapAxes(x), pass));
}

/** The global tokens and the pooled group tokens, each [B, C, d] -> new global tokens (equations 12 to 15). */
export function globalUpdate(
  weights: Weights,
  { width, globalMixing }: Pick<Options, "width" | "globalMixing">,
  channels: number,
): (global: tf.Tensor, estimate: tf.Tensor, pass: Pass) => tf.Tensor {
  const mix =
    globalMixing === "channels"
      ? tokenMixer(weights.scope("mixer"), channels)
      : feedForward(weights.scope("mixer"), { width, hiddenWidth: 2 * width });
  const norm = layerNorm(weights.scope("norm"), width);
  const alpha = weights.add("alpha", [1], init.constant(1));
  return (global, estimate, pass) => {
    // The estimate's gradient comes through the first use, and its value through the second.
    const detached = stopGradient(estimate);
    const updated = tf.add(global, tf.sub(estimate, detached));
    return tf.add(norm(tf.add(updated, mix(updated, pass))), tf.mul(alpha.value, detached));
  };
}

/** Tokens [B * C, 1 + G + P, d] in the order global, groups, values, and a mask [B * C, 1, G + P, G + P]. */
export type Block = (tokens: tf.Tensor, mask: tf.Tensor, pass: Pass) => tf.Tensor;

export function mixingBlock(weights: Weights, options: Options, channels: number): Block {
  const { width, hiddenWidth, heads, groups, dropout } = options;
  const attend = multiHeadAttention(weights.scope("attention"), { width, heads });
  const mixGroups = tokenMixer(weights.scope("groupMixer"), groups);
  const updateGlobal = globalUpdate(weights.scope("global"), options, channels);
  const transform = feedForward(weights.scope("feedForward"), { width, hiddenWidth, dropout });
  const [attentionNorm, groupNorm, joinNorm, lastNorm] = ["attentionNorm", "groupNorm", "joinNorm", "lastNorm"].map(
    (name) => layerNorm(weights.scope(name), width),
  );

  return (tokens, mask, pass) => {
    const [global, local] = tf.split(tokens, [1, -1], 1);
    const attended = attentionNorm(tf.add(local, pass.dropout(attend(local, pass, { bias: mask }), dropout)));
    const [groupTokens, values] = tf.split(attended, [groups, -1], 1);
    const mixed = groupNorm(tf.add(groupTokens, mixGroups(groupTokens, pass))); // [B * C, G, d]
    const byWindow = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [-1, channels, width]);
    const newGlobal = updateGlobal(byWindow(global), byWindow(tf.mean(mixed, 1)), pass);
    const joined = joinNorm(tf.add(tokens, tf.concat([tf.reshape(newGlobal, global.shape), mixed, values], 1)));
    return lastNorm(tf.add(joined, pass.dropout(transform(joined, pass), dropout)));
  };
}
