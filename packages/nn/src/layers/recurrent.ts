import { tf } from "@stratacast/engine";
import { fanIn } from "../initializers.js";
import type { Weights } from "../weights.js";
import { linear } from "./linear.js";

/**
 * [T, ..., inputs] -> T states of [..., width]. Time comes first, so that each step reads one contiguous block. The
 * state before the first step is `initial`, or zero.
 */
export type Gru = (sequence: tf.Tensor, initial?: tf.Tensor) => tf.Tensor[];

/**
 * A gated recurrent unit in PyTorch's form: two sets of biases, and the reset gate applied after the recurrent
 * product. The maps `input` and `state` each hold the reset, update and candidate columns, in that order.
 */
export function gru(weights: Weights, inputs: number, width: number): Gru {
  const start = { kernel: fanIn(width), bias: fanIn(width) };
  const fromInput = linear(weights.scope("input"), inputs, 3 * width, start);
  const fromState = linear(weights.scope("state"), width, 3 * width, start);
  const gatesAndCandidate = (x: tf.Tensor): tf.Tensor[] => tf.split(x, [2 * width, width], x.rank - 1);

  return (sequence, initial) => {
    let state = initial ?? tf.fill(sequence.shape.slice(1).with(-1, width), 0);
    // One product serves the inputs of all steps, and one per step all three gates.
    return tf.unstack(fromInput(sequence)).map((step) => {
      const [inputGates, inputCandidate] = gatesAndCandidate(step);
      const [stateGates, stateCandidate] = gatesAndCandidate(fromState(state));
      const [reset, update] = tf.split(tf.sigmoid(tf.add(inputGates, stateGates)), 2, step.rank - 1);
      const candidate = tf.tanh(tf.add(inputCandidate, tf.mul(reset, stateCandidate)));
      state = tf.add(candidate, tf.mul(update, tf.sub(state, candidate)));
      return state;
    });
  };
}
