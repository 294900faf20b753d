// The edge-type router of the authors' code: each node keeps only some of its three kinds of neighbour.
import { stopGradient } from "@stratacast/engine";
import { constantMatrix, linear, type Pass, type PassLayer, tf, type Weights } from "@stratacast/nn";
import { pickColumns } from "./graph.js";
import type { Layout } from "./layout.js";

const TYPES = [0, 1, 2];
const KEPT_MASS = 0.5;
const ENTROPY_WEIGHT = 0.1;
const TINY = 1e-10;

/** 0: the same patch of another channel. 1: the same channel, the node itself included. 2: the rest. */
export function edgeType(from: number, to: number, patches: number): number {
  if (Math.floor(from / patches) === Math.floor(to / patches)) return 1;
  return from % patches === to % patches ? 0 : 2;
}

/**
 * Keeps each row's likeliest types until their sum first exceeds a half. Of `probabilities` [rows, 3] it gives the 0/1
 * `gates`, and `sorted`: the kept probabilities in falling order, then zeros. No gradient passes through the choice.
 */
export function likeliestTypes(probabilities: tf.Tensor): { readonly gates: tf.Tensor; readonly sorted: tf.Tensor } {
  const fixed = tf.unstack(stopGradient(probabilities), 1);
  const isAhead = (other: number, type: number): tf.Tensor =>
    tf.cast((other < type ? tf.greaterEqual : tf.greater)(fixed[other], fixed[type]), "float32");
  const sumAhead = (term: (other: number) => tf.Tensor | number): tf.Tensor =>
    tf.stack(
      TYPES.map((type) => tf.addN(TYPES.map((other) => tf.mul(isAhead(other, type), term(other))))),
      1,
    );
  const gates = tf.cast(
    tf.lessEqual(
      sumAhead((other) => fixed[other]),
      KEPT_MASS,
    ),
    "float32",
  );
  const [ranks, kept] = [sumAhead(() => 1), tf.mul(probabilities, gates)];
  const sorted = TYPES.map((rank) => tf.sum(tf.mul(kept, tf.cast(tf.equal(ranks, rank), "float32")), 1));
  return { gates, sorted: tf.stack(sorted, 1) };
}

/** The squared coefficient of variation of the load, plus the entropy. Both arguments are [graphs, M, 3]. */
export function routingLoss(probabilities: tf.Tensor, sorted: tf.Tensor): tf.Tensor {
  const load = tf.sum(sorted, 0);
  const mean = tf.mean(load);
  const variance = tf.div(tf.sum(tf.square(tf.sub(load, mean))), load.size - 1);
  // Summed over the nodes, and averaged over graphs and types.
  const entropy = tf.div(
    tf.sum(tf.mul(probabilities, tf.log(tf.add(probabilities, TINY)))),
    -probabilities.shape[0] * TYPES.length,
  );
  return tf.add(tf.div(variance, tf.add(tf.square(mean), TINY)), tf.mul(entropy, ENTROPY_WEIGHT));
}

/** Masks edges [B, h, M, M]. A node's edge to itself always stays, and counts twice if its own channel is kept. */
export function edgeRouter(weights: Weights, { nodes, patches }: Layout): PassLayer {
  const [toLogits, toSpread] = ["logits", "spread"].map((name) =>
    linear(weights.scope(name), nodes, TYPES.length, { bias: false }),
  );
  function logitsOf(rows: tf.Tensor, pass: Pass): tf.Tensor {
    const logits = toLogits(rows);
    if (!pass.training) return logits;
    return tf.add(logits, tf.mul(pass.noise(logits.shape, "normal"), tf.add(tf.softplus(toSpread(rows)), 0.01)));
  }

  return (edges, pass) => {
    const probabilities = tf.softmax(logitsOf(tf.reshape(edges, [-1, nodes]), pass));
    const { gates, sorted } = likeliestTypes(probabilities);
    const byGraph = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [-1, nodes, TYPES.length]);
    if (pass.training && edges.size > nodes ** 2) pass.penalize(routingLoss(byGraph(probabilities), byGraph(sorted)));
    pass.note("edge types kept", tf.reshape(gates, edges.shape.with(-1, TYPES.length)));

    const gateOfEdge = Int32Array.from({ length: nodes ** 2 }, (_, edge) => {
      const from = Math.floor(edge / nodes);
      return from * TYPES.length + edgeType(from, edge % nodes, patches);
    });
    const open = pickColumns(tf.reshape(gates, [-1, nodes * TYPES.length]), gateOfEdge);
    return tf.mul(
      edges,
      tf.add(
        tf.reshape(open, edges.shape),
        constantMatrix(nodes, nodes, (i, j) => Number(i === j)),
      ),
    );
  };
}
