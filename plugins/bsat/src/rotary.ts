// Rotary positions for real-valued centres (equations 5, 6 and 8).
import { constantMatrix, type Layer, project, tf } from "@stratacast/nn";

/**
 * Turns each pair of features of [R, n, heads * headWidth] by its token's centre [R, n] times the pair's frequency,
 * exp(logBase)^(-2i / headWidth). Pairs are spread and swapped by constant matrices, which spares an axis of length 2.
 */
export function rotation(centres: tf.Tensor, logBase: tf.Tensor, heads: number, headWidth: number): Layer {
  const [pairs, width] = [headWidth / 2, heads * headWidth];
  const exponents = constantMatrix(1, pairs, (_, pair) => -pair / pairs);
  const angles = project(tf.expandDims(centres, 2), tf.exp(tf.mul(exponents, logBase))); // [R, n, pairs]
  const spread = constantMatrix(pairs, width, (pair, feature) => Number(Math.floor(feature / 2) % pairs === pair));
  const [cosines, sines] = [tf.cos(angles), tf.sin(angles)].map((wave) => project(wave, spread));
  // (a, b) -> (-b, a)
  const quarterTurn = constantMatrix(width, width, (from, to) => ((from ^ 1) === to ? to - from : 0));
  return (x) => tf.add(tf.mul(x, cosines), tf.mul(project(x, quarterTurn), sines));
}
