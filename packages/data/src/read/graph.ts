import type { Graph } from "@stratacast/core";

/** The edges of a square matrix of weights, [source, target], in which 0 means no edge. */
export function graphFromMatrix(matrix: Float64Array, nodes: number): Graph {
  const edges = [...matrix.keys()].filter((at) => matrix[at]);
  return {
    sources: edges.map((at) => Math.floor(at / nodes)),
    targets: edges.map((at) => at % nodes),
    weights: edges.map((at) => matrix[at]),
  };
}
