// Message passing over [nodes, windows, features], before its activation.
import { init, type Layer, linear, project, tf, type Weights } from "@stratacast/nn";
import type { Edges } from "./edges.js";

export type MessagePassing = (weights: Weights, edges: Edges, inputs: number, width: number) => Layer;

/**
 * A linear map of several inputs side by side, as one term for each, whose sum is the result. An input that is the
 * same for many rows is then projected once, before it is repeated. A part of width 0 has no term.
 */
export function linearTerms<Part extends string>(
  weights: Weights,
  widths: Readonly<Record<Part, number>>,
  outputs: number,
): (part: Part, x: tf.Tensor) => tf.Tensor {
  const parts = Object.entries<number>(widths).filter(([, width]) => width > 0);
  const start = init.fanIn(parts.reduce((sum, [, width]) => sum + width, 0));
  const kernels = Object.fromEntries(parts.map(([part, width]) => [part, weights.add(part, [width, outputs], start)]));
  const bias = weights.add("bias", [outputs], start);
  return (part, x) => {
    const term = project(x, kernels[part].value);
    return part === parts[0][0] ? tf.add(term, bias.value) : term;
  };
}

/** Equation 5. */
export const isotropic: MessagePassing = (weights, edges, inputs, width) => {
  const own = linear(weights.scope("own"), inputs, width);
  const others = linear(weights.scope("others"), inputs, width, { bias: false });
  return (z) => (edges.count > 0 ? tf.add(own(z), edges.average(others(z))) : own(z));
};

/** Equations 6 and 7. As in the authors' code, an edge's weight is added to its message after the perceptron. */
export const anisotropic: MessagePassing = (weights, edges, inputs, width) => {
  const own = linear(weights.scope("own"), inputs, width);
  const pair = linearTerms(weights.scope("pair"), { receiver: inputs, sender: inputs }, width);
  const message = linear(weights.scope("message"), width, width);
  const fromWeight = edges.weights && linear(weights.scope("edge"), 1, width);
  const gate = linear(weights.scope("gate"), width, 1);
  return (z) => {
    if (edges.count === 0) return own(z);
    const joined = tf.add(edges.target.spread(pair("receiver", z)), edges.source.spread(pair("sender", z)));
    let messages = message(tf.elu(joined)); // [edges, windows, width]
    if (fromWeight) messages = tf.add(messages, fromWeight(tf.tensor([...(edges.weights ?? [])], [edges.count, 1, 1])));
    return tf.add(own(z), edges.target.collect(tf.mul(tf.sigmoid(gate(messages)), messages)));
  };
};

/** Equations 32 to 35: a GRU whose gates pass messages. [steps, nodes, windows, width] -> the last state. */
export function graphGru(weights: Weights, edges: Edges, width: number, passing: MessagePassing): Layer {
  const [reset, update, candidate] = ["reset", "update", "candidate"].map((name) =>
    passing(weights.scope(name), edges, 2 * width, width),
  );
  return (sequence) =>
    tf.unstack(sequence).reduce(
      (state, input) => {
        const both = tf.concat([input, state], 2);
        const proposed = tf.tanh(candidate(tf.concat([input, tf.mul(tf.sigmoid(reset(both)), state)], 2)));
        return tf.add(proposed, tf.mul(tf.sigmoid(update(both)), tf.sub(state, proposed)));
      },
      tf.fill(sequence.shape.slice(1), 0),
    );
}
