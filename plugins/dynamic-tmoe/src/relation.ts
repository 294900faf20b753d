import { feedForward, init, layerNorm, linear, type Pass, project, tf, type Weights } from "@stratacast/nn";

/** Tokens [N, B, C, D], and each patch's place in the cycle as a one-hot vector [N, B, cycle] -> [N, B, C, D]. */
export type CyclicLayer = (tokens: tf.Tensor, phases: tf.Tensor, pass: Pass) => tf.Tensor;

/** Scales the last axis to length 1, so that products are cosines. */
export function directions(x: tf.Tensor): tf.Tensor {
  return tf.mul(x, tf.rsqrt(tf.add(tf.sum(tf.square(x), -1, true), 1e-12)));
}

/** Mixes channels by a learned matrix for this place in the cycle, corrected by how they relate now (equation 10). */
export function relationLayer(
  weights: Weights,
  { width, channels, cycle, dropout }: Readonly<Record<"width" | "channels" | "cycle" | "dropout", number>>,
): CyclicLayer {
  const prototypes = weights.add("prototypes", [cycle, channels ** 2], init.glorot(channels ** 2, cycle * channels));
  const correct = feedForward(weights.scope("correction"), { width: channels, hiddenWidth: 2 * channels, dropout });
  const output = linear(weights.scope("output"), width, width);
  const norm = layerNorm(weights.scope("norm"), width);
  return (tokens, phases, pass) => {
    const rows = tf.reshape(tokens, [-1, channels, width]);
    const unit = directions(rows);
    const current = tf.matMul(unit, unit, false, true); // [N * B, C, C]
    const usual = tf.reshape(project(phases, prototypes.value), current.shape);
    const relation = tf.add(usual, correct(tf.sub(current, usual), pass));
    return tf.add(tokens, tf.reshape(pass.dropout(norm(output(tf.matMul(relation, rows))), dropout), tokens.shape));
  };
}
