// The Temporal Fusion Transformer (Lim et al. 2021), Section 4. E = windows x channels entities, T = L + H steps.
import {
  type Inputs,
  instanceNorm,
  type Network,
  type NetworkSetup,
  narrow,
  type Pass,
  swapAxes,
  tf,
} from "@stratacast/nn";
import { interpretableAttention } from "./attention.js";
import { dense, gate, gatedResidual, variableSelection } from "./gating.js";
import { lstm } from "./lstm.js";
import type { Options } from "./options.js";
import { quantileLoss, trainingPlan } from "./training.js";
import { type Variable, variablesOf } from "./variables.js";

const PAPER_LEVELS = [0.1, 0.5, 0.9];

const swapLeading = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 0, 2]);
const namesOf = (variables: readonly Variable[]): string[] => variables.map(({ name }) => name);

/** Elementwise insertion sort, so that quantiles never cross. */
function rising(tensors: readonly tf.Tensor[]): tf.Tensor[] {
  const sorted = [...tensors];
  for (let end = 1; end < sorted.length; end++) {
    for (let i = end; i > 0; i--) {
      [sorted[i - 1], sorted[i]] = [tf.minimum(sorted[i - 1], sorted[i]), tf.maximum(sorted[i - 1], sorted[i])];
    }
  }
  return sorted;
}

export function tft({ options, task, weights }: NetworkSetup<Options>): Network {
  const { horizon, channels, quantiles: asked = PAPER_LEVELS } = task;
  const lookback = Math.min(task.lookback, options.encoderSteps);
  const { width, dropout } = options;
  // The median is the point forecast, so it is learned even where it is not asked for.
  const levels = [...new Set([...asked, 0.5])].sort((a, b) => a - b);
  const [plain, informed] = [
    { width, dropout },
    { width, dropout, hasContext: true },
  ];

  const variables = variablesOf(weights.scope("embeddings"), task, options);
  const pastVariables = [...variables.observed, ...variables.known];
  const selectStatic = variableSelection(weights.scope("selectStatic"), variables.static.length, plain);
  const selectPast = variableSelection(weights.scope("selectPast"), pastVariables.length, informed);
  const selectFuture = variableSelection(weights.scope("selectFuture"), variables.known.length, informed);
  const contexts = ["selection", "enrichment", "hidden", "cell"].map((name) =>
    gatedResidual(weights.scope("contexts").scope(name), plain),
  );
  const [encoder, decoder] = ["encoder", "decoder"].map((name) => lstm(weights.scope(name), width));
  const afterLstm = gate(weights.scope("afterLstm"), width, width, dropout);
  const enrich = gatedResidual(weights.scope("enrich"), informed);
  const attend = interpretableAttention(weights.scope("attention"), options);
  const afterAttention = gate(weights.scope("afterAttention"), width, width, dropout);
  const feedForward = gatedResidual(weights.scope("feedForward"), plain);
  const afterBlock = gate(weights.scope("afterBlock"), width, width, 0);
  const toQuantiles = dense(weights.scope("quantiles"), width, levels.length);

  /** [E, H, levels] */
  function fuse(inputs: Inputs, pass: Pass): tf.Tensor {
    const note = (name: string, x: tf.Tensor): tf.Tensor =>
      pass.note(name, tf.reshape(x, [-1, channels, ...x.shape.slice(1)]));
    const embed = (some: readonly Variable[]): tf.Tensor[] => some.map((variable) => variable.embed(inputs));

    const fixed = selectStatic(
      embed(variables.static).map((x) => tf.squeeze(x, [0])),
      pass,
    );
    const [selection, enrichment, hidden, cell] = contexts.map((context) => context(fixed.selected, pass)); // [E, d]
    const known = embed(variables.known);
    const past = selectPast(
      [...embed(variables.observed), ...known.map((x) => narrow(x, 0, 0, lookback))],
      pass,
      selection,
    );
    const future = selectFuture(
      known.map((x) => narrow(x, 0, lookback, horizon)),
      pass,
      selection,
    );
    note("static importance", fixed.importances);
    note("past importance", swapLeading(past.importances));
    note("future importance", swapLeading(future.importances));

    const encoded = encoder(past.selected, { hidden, cell });
    const decoded = decoder(future.selected, encoded.last);
    const recurrent = tf.concat([encoded.outputs, decoded.outputs]); // [T, E, d]
    const phi = afterLstm(recurrent, tf.concat([past.selected, future.selected]), pass); // (17)
    const theta = swapLeading(enrich(phi, pass, enrichment)); // (18), [E, T, d]

    // Only the H future positions reach the output, so from here on only they are computed.
    const { attended, attention } = attend(theta, horizon, pass); // (19)
    note("attention", attention);
    const delta = afterAttention(attended, narrow(theta, 1, lookback, horizon), pass); // (20)
    const skip = swapLeading(narrow(phi, 0, lookback, horizon));
    return toQuantiles(afterBlock(feedForward(delta, pass), skip, pass)); // (21) to (23)
  }

  return {
    forward(inputs, pass) {
      const norm = options.windowNormalization ? instanceNorm(swapAxes(inputs.history)) : undefined;
      const fused = fuse(norm ? { ...inputs, history: swapAxes(norm.normalized) } : inputs, pass);
      const raw = tf.unstack(tf.reshape(fused, [-1, channels, horizon, levels.length]), 3);
      const all = (pass.training ? raw : rising(raw)).map((x) => swapAxes(norm?.restore(x) ?? x)); // each [B, H, C]
      const at = (level: number): tf.Tensor => all[levels.indexOf(level)];
      return { point: at(0.5), quantiles: tf.stack(asked.map(at), 3) };
    },
    errors({ point, quantiles }, target) {
      const ofMedian = quantileLoss(tf.expandDims(point, 3), target, [0.5]);
      if (!quantiles) return ofMedian;
      const ofAsked = quantileLoss(quantiles, target, asked);
      return asked.includes(0.5) ? ofAsked : tf.add(ofAsked, ofMedian);
    },
    labels: {
      "static importance": namesOf(variables.static),
      "past importance": namesOf(pastVariables),
      "future importance": namesOf(variables.known),
    },
    prepare: variables.prepare,
    beforeFit: variables.beforeFit,
    training: trainingPlan(options, channels),
  };
}
