import { InputError } from "@stratacast/core";
import { tf } from "@stratacast/engine";
import type { Pass } from "../pass.js";
import type { Weights } from "../weights.js";
import { linear } from "./linear.js";

/** [B, T, heads * d] -> [B, heads, T, d] */
export function splitHeads(x: tf.Tensor, heads: number): tf.Tensor {
  return tf.transpose(tf.reshape(x, [...x.shape.slice(0, 2), heads, -1]), [0, 2, 1, 3]);
}

/** [B, heads, T, d] -> [B, T, heads * d] */
export function joinHeads(x: tf.Tensor): tf.Tensor {
  const [batch, , tokens] = x.shape as number[];
  return tf.reshape(tf.transpose(x, [0, 2, 1, 3]), [batch, tokens, -1]);
}

/** softmax(Q K' / sqrt(d) + bias): [..., T, d] and [..., S, d] -> [..., T, S]. A large negative bias masks a pair. */
export function attentionWeights(queries: tf.Tensor, keys: tf.Tensor, bias?: tf.Tensor): tf.Tensor {
  const scores = tf.mul(tf.matMul(queries, keys, false, true), 1 / Math.sqrt(queries.shape[queries.rank - 1]));
  return tf.softmax(bias ? tf.add(scores, bias) : scores);
}

export interface AttentionSettings {
  readonly width: number;
  readonly heads: number;
  /** On the attention weights. */
  readonly dropout?: number;
}

export interface AttentionCall {
  /** [B, S, width]: what keys and values are made from. By default, the tokens themselves. */
  readonly memory?: tf.Tensor;
  /** Added to the scores [B, heads, T, S], with broadcasting. */
  readonly bias?: tf.Tensor;
  /** The name under which `explain` gives the attention weights. */
  readonly note?: string;
}

/** [B, T, width] -> [B, T, width] */
export type Attention = (tokens: tf.Tensor, pass: Pass, call?: AttentionCall) => tf.Tensor;

/** Multi-head attention, with the linear maps `query`, `key`, `value` and `output`. */
export function multiHeadAttention(weights: Weights, { width, heads, dropout = 0 }: AttentionSettings): Attention {
  if (width % heads !== 0) {
    throw new InputError(
      `A width of ${width} cannot be shared among ${heads} attention heads. Make it a multiple of ${heads}.`,
    );
  }
  const [query, key, value, output] = ["query", "key", "value", "output"].map((name) =>
    linear(weights.scope(name), width, width),
  );
  return (tokens, pass, { memory = tokens, bias, note } = {}) => {
    const attention = attentionWeights(splitHeads(query(tokens), heads), splitHeads(key(memory), heads), bias);
    if (note) pass.note(note, attention);
    return output(joinHeads(tf.matMul(pass.dropout(attention, dropout), splitHeads(value(memory), heads))));
  };
}
