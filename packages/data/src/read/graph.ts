import { type Graph, InputError } from "@stratacast/core";
import type { Content } from "../dataset.js";
import { checkLimit } from "./limits.js";

/** The edges of a square matrix of weights, [source, target], in which 0 means no edge. */
export function graphFromMatrix(matrix: Float64Array, nodes: number): Graph {
  const edges = [...matrix.keys()].filter((at) => matrix[at]);
  return {
    sources: edges.map((at) => Math.floor(at / nodes)),
    targets: edges.map((at) => at % nodes),
    weights: edges.map((at) => matrix[at]),
  };
}

type Edge = readonly [source: unknown, target: unknown, weight: unknown];

function contentOf(
  channels: string[],
  rows: number,
  at: (row: number, node: number) => unknown,
  edges: Edge[],
): Content {
  const width = channels.length;
  checkLimit("cells", rows * width);
  const isNode = (node: unknown): boolean => Number.isInteger(node) && Number(node) >= 0 && Number(node) < width;
  const bad = edges.findIndex(
    ([source, target, weight]) => !isNode(source) || !isNode(target) || !Number.isFinite(weight),
  );
  if (bad >= 0)
    throw new InputError(`Edge ${bad + 1} of the graph does not join two of its nodes with a number as its weight.`);
  if (!(rows * width > 0)) throw new InputError("The graph's nodes hold no values.");
  const values = new Float64Array(rows * width).map((_, index) => {
    const value = at(Math.floor(index / width), index % width);
    return Number.isFinite(value) ? Number(value) : Number.NaN;
  });
  const [sources, targets, weights] = [0, 1, 2].map((field) => edges.map((edge) => Number(edge[field])));
  return { channels, series: [{ id: "series", rows, values }], graph: { sources, targets, weights } };
}

/** The two forms of PyTorch Geometric Temporal: `edges`, `node_ids` and `FX`, or NetworkX `nodes` and `links`. */
export function readGraphDocument({ edges, node_ids, FX, nodes, links }: Record<string, unknown>): Content | undefined {
  if (Array.isArray(edges) && Array.isArray(FX) && Array.isArray(FX[0])) {
    const names = new Map(Object.entries(node_ids ?? {}).map(([name, index]) => [index, name]));
    const channels = FX[0].map((_, node) => names.get(node) ?? `node ${node}`);
    return contentOf(
      channels,
      FX.length,
      (row, node) => FX[row]?.[node],
      edges.map((edge) => [edge?.[0], edge?.[1], 1]),
    );
  }
  if (Array.isArray(nodes) && Array.isArray(links) && Array.isArray(nodes[0]?.y)) {
    const places = new Map(nodes.map((node, index) => [node?.id, index]));
    const joined = links.map((link): Edge => [places.get(link?.source), places.get(link?.target), link?.weight ?? 1]);
    return contentOf(
      nodes.map((node) => String(node?.id)),
      nodes[0].y.length,
      (row, node) => nodes[node]?.y?.[row],
      joined,
    );
  }
  return undefined;
}
