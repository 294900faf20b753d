// Moving features along a graph's edges. Nodes or edges are on the first axis, so that each one is a contiguous block.
import type { Graph } from "@stratacast/core";
import { constantMatrix, type Layer, tf } from "@stratacast/nn";

/** One end of every edge. The two functions are each other's gradient, and cost in proportion to the edges. */
export interface EdgeEnd {
  /** [nodes, ...] -> [edges, ...]: each edge gets its node's features. */
  readonly spread: Layer;
  /** [edges, ...] -> [nodes, ...]: each node gets the sum over its edges. */
  readonly collect: Layer;
}

export interface Edges {
  readonly nodes: number;
  readonly count: number;
  /** Absent where all are 1. */
  readonly weights?: readonly number[];
  readonly source: EdgeEnd;
  readonly target: EdgeEnd;
  /** [nodes, ...] -> [nodes, ...]: the weighted mean over each node's incoming edges, or 0 if it has none. */
  readonly average: Layer;
}

const MOST_SUMMED = 8;
/** With up to this many pairs of nodes per edge, one dense product is quicker than following the edges. */
const DENSE_PAIRS_PER_EDGE = 64;

const rowsOf = (x: tf.Tensor, rows: readonly number[]): tf.Tensor => tf.gather(x, tf.tensor1d([...rows], "int32"));

/** The sum of each group of rows. Long groups are summed in pieces, so that one hub does not pad every other node. */
function sumGroups(x: tf.Tensor, groups: readonly (readonly number[])[]): tf.Tensor {
  const longest = groups.reduce((most, { length }) => Math.max(most, length), 1);
  if (longest > MOST_SUMMED) {
    const pieces: number[][] = [];
    const cut = groups.map((group) =>
      Array.from(
        { length: Math.ceil(group.length / MOST_SUMMED) },
        (_, i) => pieces.push(group.slice(i * MOST_SUMMED, (i + 1) * MOST_SUMMED)) - 1,
      ),
    );
    return sumGroups(sumGroups(x, pieces), cut);
  }
  const withZero = tf.concat([x, tf.fill(x.shape.with(0, 1), 0)]);
  const places = Array.from({ length: longest }, (_, i) => groups.map((group) => group[i] ?? x.shape[0]));
  return tf.addN(places.map((rows) => rowsOf(withZero, rows)));
}

function edgeEnd(ends: readonly number[], nodes: number): EdgeEnd {
  const groups = Array.from({ length: nodes }, (): number[] => []);
  for (const [edge, node] of ends.entries()) groups[node].push(edge);
  const spread: Layer = (x) => rowsOf(x, ends);
  const collect: Layer = (x) => sumGroups(x, groups);
  const withGradient = (forward: Layer, gradFunc: Layer): Layer =>
    tf.customGrad((x) => ({ value: forward(x as tf.Tensor), gradFunc }));
  return { spread: withGradient(spread, collect), collect: withGradient(collect, spread) };
}

/** Self-loops are left out, since every layer has its own path from a node to itself. */
export function edgesOf(graph: Graph | undefined, nodes: number): Edges {
  const isKept = (_: number, edge: number): boolean => graph?.sources[edge] !== graph?.targets[edge];
  const [sources, targets, weights] = [graph?.sources, graph?.targets, graph?.weights].map((list = []) =>
    list.filter(isKept),
  );
  const totals = new Float64Array(nodes);
  for (const [edge, node] of targets.entries()) totals[node] += Math.abs(weights[edge]);
  const shares = weights.map((weight, edge) => weight / (totals[targets[edge]] || 1));
  const [source, target] = [edgeEnd(sources, nodes), edgeEnd(targets, nodes)];

  const sparse: Layer = (x) =>
    target.collect(
      tf.mul(
        source.spread(x),
        constantMatrix(shares.length, 1, (edge) => shares[edge]),
      ),
    );
  const dense: Layer = (x) => {
    const adjacency = new Float32Array(nodes ** 2);
    for (const [edge, share] of shares.entries()) adjacency[targets[edge] * nodes + sources[edge]] += share;
    return tf.matMul(tf.tensor(adjacency, [nodes, nodes]), x);
  };
  const average = nodes ** 2 <= DENSE_PAIRS_PER_EDGE * shares.length ? dense : sparse;
  return {
    nodes,
    count: shares.length,
    weights: weights.some((weight) => weight !== 1) ? weights : undefined,
    source,
    target,
    average: (x) => tf.reshape(average(tf.reshape(x, [nodes, -1])), x.shape),
  };
}
