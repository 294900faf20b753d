// The temporal memory router (equations 3 to 5).
import { stopGradient } from "@stratacast/engine";
import {
  feedForward,
  gru,
  init,
  layerNorm,
  linear,
  type Pass,
  project,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import type { Options } from "./options.js";
import { directions } from "./relation.js";

export const BASE_EXPERTS = 4;
const EXCLUDED = -1e9;

/** Logits that a softmax turns to zero wherever `allowed` is 0. */
const restricted = (logits: tf.Tensor, allowed: tf.Tensor): tf.Tensor =>
  tf.add(logits, tf.mul(tf.sub(1, allowed), EXCLUDED));

/** A softmax over the `count` largest of the active logits. A tie goes to the earlier expert. */
function sparseGates(logits: tf.Tensor, active: tf.Tensor, count: number): tf.Tensor {
  const experts = active.size;
  const candidates = stopGradient(restricted(logits, active));
  let chosen = tf.zerosLike(candidates);
  for (let pick = 0; pick < Math.min(count, experts); pick++) {
    const best = tf.argMax(tf.add(candidates, tf.mul(chosen, 2 * EXCLUDED)), -1);
    chosen = tf.add(chosen, tf.cast(tf.equal(tf.expandDims(best, -1), tf.range(0, experts, 1, "int32")), "float32"));
  }
  return tf.softmax(restricted(logits, tf.mul(chosen, active)));
}

/** The anomaly state repository: router states from past drift events. */
export interface StateBank {
  /** Blends each state with the stored ones that resemble it. An empty bank changes nothing. */
  refine(states: tf.Tensor, pass: Pass): tf.Tensor;
  /** A full bank forgets its oldest state. */
  store(state: ArrayLike<number>): void;
  isEmpty(): boolean;
}

function stateBank(weights: Weights, width: number, size: number): StateBank {
  const stored = weights.add("states", [size, width], init.constant(0), { trainable: false });
  const filled = weights.add("filled", [size], init.constant(0), { trainable: false });
  const fuse = feedForward(weights.scope("fusion"), {
    width: 2 * width,
    hiddenWidth: width,
    outputs: 1,
    activation: tf.tanh,
  });
  const isEmpty = (): boolean => filled.data[0] === 0;
  return {
    refine(states, pass) {
      if (pass.training && isEmpty()) return states;
      const likeness = project(directions(states), swapAxes(directions(stored.value)));
      const recalled = project(tf.softmax(restricted(likeness, filled.value)), stored.value);
      const kept = tf.sigmoid(fuse(tf.concat([states, recalled], states.rank - 1), pass));
      return tf.add(states, tf.mul(tf.mul(tf.sub(1, kept), tf.max(filled.value)), tf.sub(recalled, states)));
    },
    store(state) {
      stored.data.copyWithin(width, 0).set(state);
      filled.data.copyWithin(1, 0).fill(1, 0, 1);
    },
    isEmpty,
  };
}

export interface Routing {
  /** [N, B, C, 4 + slots] */
  readonly gates: tf.Tensor;
  /** [B, C, 2D], after the last patch. */
  readonly lastState: tf.Tensor;
}

export interface Router {
  /** `active` [4 + slots] is 1 for each expert in the pool. */
  route(tokens: tf.Tensor, active: tf.Tensor, pass: Pass): Routing;
  readonly bank?: StateBank;
}

export function memoryRouter(weights: Weights, { width, topK, driftSlots, bankSize, dropout }: Options): Router {
  const stateWidth = 2 * width;
  const widen = linear(weights.scope("input"), width, stateWidth);
  const norm = layerNorm(weights.scope("norm"), stateWidth);
  const recur = gru(weights.scope("gru"), stateWidth, stateWidth);
  const bank = bankSize > 0 ? stateBank(weights.scope("bank"), stateWidth, bankSize) : undefined;
  const scoring = { width: stateWidth, dropout, activation: tf.relu };
  const heads = [feedForward(weights.scope("base"), { ...scoring, hiddenWidth: stateWidth, outputs: BASE_EXPERTS })];
  weights.get("base/contract/bias").data.fill(0);
  if (driftSlots > 0)
    heads.push(feedForward(weights.scope("drift"), { ...scoring, hiddenWidth: width, outputs: driftSlots }));

  return {
    route(tokens, active, pass) {
      const steps = recur(pass.dropout(tf.relu(norm(widen(tokens))), dropout));
      const states = tf.stack(steps); // [N, B, C, 2D]
      const refined = bank?.refine(states, pass) ?? states;
      const logits = heads.map((score) => score(refined, pass));
      return { gates: sparseGates(tf.concat(logits, 3), active, topK), lastState: steps[steps.length - 1] };
    },
    bank,
  };
}
