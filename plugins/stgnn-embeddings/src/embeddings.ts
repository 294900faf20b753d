// The table of node embeddings and its two regularisers (section 5.1).
import type { JsonObject } from "@stratacast/core";
import { init, type NetworkSetup, type Pass, type TrainingPosition, tf, type Weight } from "@stratacast/nn";
import { distance, indexOfLargest, kMeans } from "./k-means.js";
import type { Options } from "./options.js";

export interface Embeddings {
  /** [nodes, size]. A training pass also collects the regulariser's penalty. */
  table(pass: Pass): tf.Tensor;
  beforeStep?(position: TrainingPosition): void;
  details?(): JsonObject;
}

export const CENTROIDS = "nodes/centroids";
const WEIGHTS = { variational: 0.05, clustering: 0.5, clusteringInTransfer: 10 };
const FIRST_VARIANCE = 0.2;
const COOLING_PER_EPOCH = 0.97;

const rowsOf = ({ data, shape: [rows, width] }: Weight): number[][] =>
  Array.from({ length: rows }, (_, row) => [...data.subarray(row * width, (row + 1) * width)]);

/** A number that the host sets between steps. */
const dial = ({ weights }: NetworkSetup<Options>, name: string, value: number): Weight =>
  weights.add(`nodes/${name}`, [], init.constant(value), { trainable: false });

function plainTable({ options: { embeddingSize }, task, weights }: NetworkSetup<Options>): Weight {
  return weights.add("nodes/table", [task.channels, embeddingSize], init.fanIn(embeddingSize));
}

function variational(setup: NetworkSetup<Options>): Embeddings {
  const { options, task, weights } = setup;
  const shape = [task.channels, options.embeddingSize];
  const mean = weights.add("nodes/table", shape, init.uniform(0.01));
  const logVariance = weights.add("nodes/logVariance", shape, init.constant(Math.log(FIRST_VARIANCE)));
  const strength = dial(setup, "strength", 0);
  return {
    table(pass) {
      if (!pass.training) return mean.value;
      const doubled = tf.sub(tf.add(tf.square(mean.value), tf.expm1(logVariance.value)), logVariance.value);
      pass.penalize(tf.mul(strength.value, tf.div(tf.sum(doubled), 2 * task.channels)));
      return tf.add(mean.value, tf.mul(tf.exp(tf.mul(logVariance.value, 0.5)), pass.noise(shape, "normal")));
    },
    beforeStep({ epoch }) {
      strength.data[0] = epoch < options.warmUpEpochs ? 0 : (options.regularizerWeight ?? WEIGHTS.variational);
    },
  };
}

function clustering(setup: NetworkSetup<Options>): Embeddings {
  const { options, task, weights, context } = setup;
  const { clusters, embeddingSize, transferFrom } = options;
  const table = plainTable(setup);
  const centroids = weights.add(CENTROIDS, [clusters, embeddingSize], init.fanIn(embeddingSize));
  const scores = weights.add("nodes/scores", [task.channels, clusters], (random) => random.uniform());
  const [strength, temperature] = [dial(setup, "strength", 0), dial(setup, "temperature", 1)];
  const fullStrength = options.regularizerWeight ?? (transferFrom ? WEIGHTS.clusteringInTransfer : WEIGHTS.clustering);
  const warmUpEpochs = transferFrom ? 0 : options.warmUpEpochs;
  // Transferred centroids stay where they are.
  let isPlaced = transferFrom !== undefined;

  function placeCentroids(): void {
    const points = rowsOf(table);
    const centres = kMeans(points, clusters, context.random.fork("k-means"));
    centroids.data.set(centres.flat());
    scores.data.set(points.flatMap((point) => centres.map((centre) => -distance(point, centre))));
    isPlaced = true;
  }

  return {
    table(pass) {
      if (!pass.training) return table.value;
      const gumbel = tf.neg(tf.log(tf.neg(tf.log(pass.noise(scores.shape, "uniform")))));
      const membership = tf.softmax(tf.add(tf.div(scores.value, temperature.value), gumbel)); // [nodes, clusters]
      const squares = tf.sum(tf.square(tf.sub(table.value, tf.matMul(membership, centroids.value))), 1);
      // A node that sits on its centroid would have no finite gradient.
      pass.penalize(tf.mul(strength.value, tf.mean(tf.sqrt(tf.add(squares, 1e-12)))));
      return table.value;
    },
    beforeStep({ epoch }) {
      temperature.data[0] = COOLING_PER_EPOCH ** epoch;
      strength.data[0] = epoch < warmUpEpochs ? 0 : fullStrength;
      if (epoch >= warmUpEpochs && !isPlaced) placeCentroids();
    },
    details: () => ({ clusters: rowsOf(scores).map(indexOfLargest) }),
  };
}

export function embeddings(setup: NetworkSetup<Options>): Embeddings | undefined {
  const { embeddingSize, regularizer, transferFrom } = setup.options;
  if (embeddingSize === 0) return undefined;
  if (regularizer === "clustering") return clustering(setup);
  // In transfer, the paper fits plain embeddings to a variational model.
  if (regularizer === "variational" && !transferFrom) return variational(setup);
  const table = plainTable(setup);
  return { table: () => table.value };
}
