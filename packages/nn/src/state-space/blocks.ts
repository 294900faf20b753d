// What the blocks of several state space models have in common. Sequences are [..., T, d].
import { tf } from "@stratacast/engine";
import { gelu } from "../layers/activations.js";
import { batchNorm } from "../layers/batch-norm.js";
import { constantMatrix } from "../layers/constants.js";
import { linear, type PassLayer, project } from "../layers/linear.js";
import { layerNorm } from "../layers/normalization.js";
import type { Pass } from "../pass.js";
import type { Weights } from "../weights.js";

export function featureNorm(weights: Weights, width: number, kind: "layer" | "batch"): PassLayer {
  if (kind === "batch") return batchNorm(weights, width);
  const normalize = layerNorm(weights, width);
  return (x) => normalize(x);
}

/** Dropout whose mask is constant along time. */
export function dropFeatures(x: tf.Tensor, rate: number, pass: Pass): tf.Tensor {
  return pass.dropout(x, rate, x.shape.with(-2, 1));
}

/** S4's way from the state space back to the residual stream: GELU, then a gated linear unit, each with dropout. */
export function gatedOutput(weights: Weights, width: number, dropout: number): PassLayer {
  // The two halves of the unit's linear map are kept apart, which saves cutting its result in two.
  const [value, gate] = ["value", "gate"].map((name) => linear(weights.scope(name), width, width));
  return (x, pass) => {
    const activated = dropFeatures(gelu(x), dropout, pass);
    return dropFeatures(tf.mul(value(activated), tf.sigmoid(gate(activated))), dropout, pass);
  };
}

/** [..., s m] -> [..., s n] through the s diagonal blocks [s, m, n]. One dense product is quicker than s thin ones. */
export function projectBlocks(x: tf.Tensor, blocks: tf.Tensor): tf.Tensor {
  const [count, rows, columns] = blocks.shape as [number, number, number];
  const onDiagonal = constantMatrix(count * rows, count * columns, (row, column) =>
    Number(Math.floor(row / rows) === Math.floor(column / columns)),
  );
  return project(x, tf.mul(tf.tile(tf.reshape(blocks, [-1, columns]), [1, count]), onDiagonal));
}

/** The cut point before each block of a `residualStack`, named for what precedes it. */
export function cutPointsOf(depth: number): string[] {
  return Array.from({ length: depth }, (_, index) => (index ? `block${index - 1}` : "embedding"));
}

export interface StackSettings {
  readonly blocks: number;
  readonly width: number;
  readonly norm: "layer" | "batch";
  /** x + branch(norm(x)), with one more norm after the last block. Otherwise norm(x + branch(x)). */
  readonly preNorm: boolean;
}

/** Residual blocks in a row, each with its weights in its own scope and a cut point before it. */
export function residualStack(
  weights: Weights,
  { blocks, width, norm, preNorm }: StackSettings,
  makeBranch: (weights: Weights, name: string) => PassLayer,
): PassLayer {
  const layers = cutPointsOf(blocks).map((cutPoint, index): PassLayer => {
    const name = `block${index}`;
    const branch = makeBranch(weights.scope(name), name);
    const normalize = featureNorm(weights.scope(name).scope("norm"), width, norm);
    return (input, pass) => {
      // Wrappers expect [B, tokens, d] at a cut point.
      const x = tf.reshape(pass.cut(cutPoint, tf.reshape(input, [input.shape[0], -1, width])), input.shape);
      return preNorm ? tf.add(x, branch(normalize(x, pass), pass)) : normalize(tf.add(x, branch(x, pass)), pass);
    };
  });
  if (preNorm) layers.push(featureNorm(weights.scope("norm"), width, norm));
  return (input, pass) => layers.reduce((x, layer) => layer(x, pass), input);
}
