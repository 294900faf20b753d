import { InputError } from "@stratacast/core";
import {
  attentionWeights,
  constantMatrix,
  init,
  linear,
  narrow,
  type Pass,
  splitHeads,
  tf,
  type Weights,
} from "@stratacast/nn";
import { dense } from "./gating.js";

/** [entities, T, d] -> for the last H positions, `attended` [entities, H, d] and the heads' mean `attention` [entities, H, T]. */
export type InterpretableAttention = (
  tokens: tf.Tensor,
  horizon: number,
  pass: Pass,
) => { readonly attended: tf.Tensor; readonly attention: tf.Tensor };

/** Causal attention whose heads share their values and are averaged, equations 13 to 16. */
export function interpretableAttention(
  weights: Weights,
  { width, heads, dropout }: { readonly width: number; readonly heads: number; readonly dropout: number },
): InterpretableAttention {
  if (width % heads !== 0) {
    throw new InputError(`tft.width is ${width}, which ${heads} heads cannot share. Make it a multiple of tft.heads.`);
  }
  const headWidth = width / heads;
  const [query, key] = ["query", "key"].map((name) =>
    linear(weights.scope(name), width, width, { kernel: init.glorot(width, headWidth), bias: false }),
  );
  const value = dense(weights.scope("value"), width, headWidth, false);
  const output = dense(weights.scope("output"), headWidth, width, false);

  return (tokens, horizon, pass) => {
    const [entities, steps] = tokens.shape as number[];
    const lookback = steps - horizon;
    const causal = constantMatrix(horizon, steps, (i, j) => (j > lookback + i ? -1e9 : 0));
    const queries = splitHeads(query(narrow(tokens, 1, lookback, horizon)), heads);
    const perHead = attentionWeights(queries, splitHeads(key(tokens), heads), causal); // [entities, heads, H, T]
    const outputs = tf.matMul(tf.reshape(perHead, [entities, -1, steps]), value(tokens));
    const mean = tf.mean(tf.reshape(pass.dropout(outputs, dropout), [entities, heads, horizon, headWidth]), 1);
    return { attended: pass.dropout(output(mean), dropout), attention: tf.mean(perHead, 1) };
  };
}
