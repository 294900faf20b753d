// The reference networks of Cini et al. (NeurIPS 2023): the encoder and decoder of equations 18 and 19, around either
// a GRU and then message passing (equation 3) or a GRU whose gates pass messages (equation 4).
import {
  gru,
  type Inputs,
  type Layer,
  linear,
  type Network,
  type NetworkSetup,
  narrow,
  type TrainingPlan,
  tf,
  type Weights,
} from "@stratacast/nn";
import { edgesOf } from "./edges.js";
import { embeddings } from "./embeddings.js";
import { anisotropic, graphGru, isotropic, linearTerms } from "./layers.js";
import type { Options } from "./options.js";
import { copyTransferred, isTransferred, SHARED } from "./transfer.js";

const WEEKDAYS = 7;
const CLIP_NORM = 5;

/** [B, L, 4] -> [B, L, 9]: the sine and cosine of the time of day, and the weekday as one of seven. */
function timeFeatures(calendar: tf.Tensor): tf.Tensor {
  const counted = (feature: number, last: number): tf.Tensor =>
    tf.round(tf.mul(tf.add(narrow(calendar, 2, feature, 1), 0.5), last));
  const angle = tf.mul(counted(0, 23), (2 * Math.PI) / 24);
  const weekday = tf.cast(tf.equal(counted(1, WEEKDAYS - 1), tf.range(0, WEEKDAYS)), "float32");
  return tf.concat([tf.sin(angle), tf.cos(angle), weekday], 2);
}

/** Equation 18: [L, B, N, width]. */
function encoder(
  weights: Weights,
  { options, task }: NetworkSetup<Options>,
): (inputs: Inputs, table?: tf.Tensor) => tf.Tensor {
  const widths = {
    readings: options.maskInput ? 2 : 1,
    time: task.calendar ? 2 + WEEKDAYS : 0,
    node: options.embeddingSize,
  };
  const term = linearTerms(weights, widths, options.width);
  const timeFirst: Layer = (x) => tf.transpose(x, [1, 0, 2]);
  return ({ history, mask = tf.onesLike(history), calendar }, table) => {
    let sum = term("readings", tf.stack((options.maskInput ? [history, mask] : [history]).map(timeFirst), 3));
    if (calendar) sum = tf.add(sum, tf.expandDims(term("time", timeFirst(timeFeatures(calendar))), 2));
    return table ? tf.add(sum, term("node", table)) : sum;
  };
}

/** [L, B, N, width] -> [B, N, width] */
function processor(weights: Weights, { options, task }: NetworkSetup<Options>): Layer {
  const { width } = options;
  const edges = edgesOf(task.graph, task.channels);
  const passing = options.messages === "isotropic" ? isotropic : anisotropic;
  const swapNodes: Layer = (x) => tf.transpose(x, [1, 0, 2]);
  if (options.architecture === "time-and-space") {
    const cell = graphGru(weights.scope("gru"), edges, width, passing);
    return (sequence) => swapNodes(cell(tf.transpose(sequence, [0, 2, 1, 3])));
  }
  const recur = gru(weights.scope("gru"), width, width);
  const layers = Array.from({ length: options.layers }, (_, i) =>
    passing(weights.scope(`layer${i}`), edges, width, width),
  );
  return (sequence) =>
    swapNodes(layers.reduce((z, layer) => tf.elu(layer(z)), swapNodes(recur(sequence)[task.lookback - 1])));
}

function trainingPlan(options: Options): TrainingPlan {
  const { epochs, patience, batchSize, learningRate, stepsPerEpoch, decay, decayEvery } = options;
  const loop = { epochs, patience, batchSize, stepsPerEpoch, clipNorm: CLIP_NORM };
  if (!options.transferFrom)
    return { ...loop, learningRate, schedule: (rate, { epoch }) => rate * decay ** Math.floor(epoch / decayEvery) };
  // With no embeddings there is nothing to fit, and the transfer is zero-shot.
  return {
    ...loop,
    epochs: options.embeddingSize > 0 ? epochs : 0,
    learningRate: options.transferRate,
    trains: (weight) => !isTransferred(weight),
  };
}

export function stgnn(setup: NetworkSetup<Options>): Network {
  const { options, task } = setup;
  const { width, embeddingSize, transferFrom } = options;
  const shared = setup.weights.scope(SHARED);
  const nodes = embeddings(setup);
  const encode = encoder(shared.scope("encoder"), setup);
  const process = processor(shared, setup);
  const term = linearTerms(shared.scope("decoder"), { state: width, node: embeddingSize }, width);
  const output = linear(shared.scope("output"), width, task.horizon);

  return {
    forward(inputs, pass) {
      const table = nodes?.table(pass); // [N, embeddingSize]
      if (table) pass.note("embeddings", tf.broadcastTo(table, [inputs.history.shape[0], ...table.shape]));
      const state = term("state", process(encode(inputs, table))); // [B, N, width]
      const hidden = tf.elu(table ? tf.add(state, term("node", table)) : state);
      return { point: tf.transpose(output(hidden), [0, 2, 1]) };
    },
    errors: ({ point }, target) => tf.abs(tf.sub(point, target)),
    training: trainingPlan(options),
    beforeFit: () => (transferFrom ? copyTransferred(setup, transferFrom) : undefined),
    beforeStep: (_, position) => nodes?.beforeStep?.(position),
    details: nodes?.details,
  };
}
