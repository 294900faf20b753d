// The graph structure aligner's graphs, and the refiner's sparsification and convolution. M nodes, h heads.
import { onHost } from "@stratacast/engine";
import { constantMatrix, gelu, joinHeads, linear, splitHeads, swapAxes, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";
import { type Vae, vae } from "./vae.js";

/** The given columns of a matrix. Gathering whole rows of its transpose is several times quicker. */
export function pickColumns(matrix: tf.Tensor, places: ArrayLike<number>): tf.Tensor {
  return swapAxes(tf.gather(swapAxes(matrix), tf.tensor1d(Int32Array.from(places), "int32")));
}

/** [..., M (M + 1) / 2], an upper triangle row by row -> the symmetric [..., M, M]. */
export function mirrored(triangle: tf.Tensor, nodes: number): tf.Tensor {
  const placeInTriangle = new Int32Array(nodes * nodes);
  const placeInSquare: number[] = [];
  for (let i = 0; i < nodes; i++) {
    for (let j = i; j < nodes; j++) {
      placeInTriangle[i * nodes + j] = placeInTriangle[j * nodes + i] = placeInSquare.length;
      placeInSquare.push(i * nodes + j);
    }
  }
  const leading = triangle.shape.slice(0, -1);
  const pick = (x: tf.Tensor, places: ArrayLike<number>): tf.Tensor =>
    tf.reshape(pickColumns(tf.reshape(x, [tf.util.sizeFromShape(leading), -1]), places), [...leading, -1]);
  // The general gradient of a gather would be a product with an M^2 by M^2 / 2 matrix.
  return tf.customGrad((x) => ({
    value: tf.reshape(pick(x as tf.Tensor, placeInTriangle), [...leading, nodes, nodes]),
    gradFunc(dy) {
      const diagonalOnce = constantMatrix(nodes, nodes, (i, j) => (i === j ? 0.5 : 1));
      return pick(tf.mul(tf.add(dy, swapAxes(dy)), diagonalOnce), placeInSquare);
    },
  }))(triangle);
}

/** Nodes [B, M, d] -> a symmetric graph per head, [B, h, M, M]: their affinities, passed through the graph VAE. */
export function graphGenerator(weights: Weights, nodes: number, options: Options): Vae {
  const { width, heads } = options;
  const [left, right] = ["left", "right"].map((name) => linear(weights.scope(name), width, width));
  const denoise = vae(weights.scope("vae"), nodes ** 2, (nodes * (nodes + 1)) / 2, options);
  return (x, noise) => {
    const affinities = gelu(tf.matMul(splitHeads(left(x), heads), splitHeads(right(x), heads), false, true));
    const raw = tf.mul(tf.add(affinities, swapAxes(affinities)), 0.5);
    const { decoded, divergence } = denoise(tf.reshape(raw, [-1, heads, nodes ** 2]), noise);
    return { decoded: mirrored(decoded, nodes), divergence };
  };
}

/** 0 for the smaller half of each row, and 1 for the rest. Of equal entries the earlier go first. */
function largerHalf(values: Float32Array, length: number): Float32Array {
  const kept = new Float32Array(values.length);
  const ranks = new Int32Array(length);
  // Rows are short, so comparing every pair without a branch is quicker than sorting.
  for (let start = 0; start < values.length; start += length) {
    ranks.fill(0);
    for (let i = 0; i < length; i++) {
      const value = values[start + i];
      let rank = ranks[i];
      for (let j = i + 1; j < length; j++) {
        const isSmaller = +(values[start + j] < value);
        rank += isSmaller;
        ranks[j] += 1 - isSmaller;
      }
      kept[start + i] = +(rank >= length >> 1);
    }
  }
  return kept;
}

/** GELU, then the smaller half of each row set to zero. */
export function sparsify(graph: tf.Tensor): tf.Tensor {
  const edges = gelu(graph);
  const [kept] = onHost(edges, [edges.shape], ({ data, shape }) => [largerHalf(data, shape[shape.length - 1])]);
  return tf.mul(edges, kept);
}

/** Each row divided by its L1 norm. A row of zeros stays. */
export function normalizeRows(edges: tf.Tensor): tf.Tensor {
  return tf.mul(edges, tf.reciprocal(tf.maximum(tf.sum(tf.abs(edges), -1, true), 1e-12)));
}

/** Nodes [B, M, d] and edges [B, h, M, M] -> [B, M, d], with no residual; ReLU comes only between layers. */
export function graphConvolution(
  weights: Weights,
  { width, heads, layers }: Options,
): (x: tf.Tensor, edges: tf.Tensor) => tf.Tensor {
  const maps = Array.from({ length: layers }, (_, layer) => linear(weights.scope(layer), width, width));
  return (nodes, edges) =>
    maps.reduce(
      (x, map, layer) => joinHeads(tf.matMul(edges, splitHeads(map(layer > 0 ? tf.relu(x) : x), heads))),
      nodes,
    );
}
