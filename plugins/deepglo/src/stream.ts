// A TCN run piece by piece. Each convolution remembers its last inputs, so that no step is computed twice.
import type { Tensors } from "@stratacast/engine";
import { convolve, narrow, type Pass, project, tf } from "@stratacast/nn";
import type { Causal, Tcn } from "./tcn.js";

export interface Advanced {
  /** [series, steps]: after each step that was fed in, the prediction of the next. */
  readonly predictions: tf.Tensor;
  /** `next` is the last prediction, [series, 1]; `past0` and so on are [series, span, channels]. */
  readonly state: Tensors;
}

const spanOf = (kernel: tf.Tensor, dilation: number): number => (kernel.shape[0] - 1) * dilation;

/** Feeds in known steps, [series, steps, inputs]. An empty state stands for zeros. */
export function read(network: Tcn, state: Tensors, x: tf.Tensor, pass: Pass): Advanced {
  const [series, steps] = x.shape as number[];
  const kept: Record<string, tf.Tensor> = {};
  const causal: Causal = (input, kernel, dilation, index) => {
    const span = spanOf(kernel, dilation);
    const joined = tf.concat([state[`past${index}`] ?? tf.fill(input.shape.with(1, span), 0), input], 1);
    kept[`past${index}`] = narrow(joined, 1, steps, span);
    return convolve(joined, kernel, { dilation, padding: "valid" });
  };
  const predictions = tf.reshape(network(x, pass, causal), [series, steps]);
  return { predictions, state: { ...kept, next: narrow(predictions, 1, steps - 1, 1) } };
}

/** Feeds in its own predictions, `state.next` first, each beside its step of `covariates`, [series, steps, columns]. */
export function roll(network: Tcn, state: Tensors, steps: number, pass: Pass, covariates?: tf.Tensor): Advanced {
  const queues: tf.Tensor[][] = [];
  const causal: Causal = (input, kernel, dilation, index) => {
    queues[index] ??= tf.unstack(state[`past${index}`], 1);
    const taps = [...queues[index], input].filter((_, place) => place % dilation === 0);
    queues[index] = [...queues[index].slice(1), input];
    return project(tf.concat(taps, 1), tf.reshape(kernel, [-1, kernel.shape[2] as number]));
  };
  const beside = covariates && tf.unstack(covariates, 1);
  let { next } = state;
  const predictions = Array.from({ length: steps }, (_, step) => {
    next = network(beside ? tf.concat([next, beside[step]], 1) : next, pass, causal);
    return next;
  });
  const kept = Object.fromEntries(queues.map((queue, index) => [`past${index}`, tf.stack(queue, 1)]));
  return { predictions: tf.concat(predictions, 1), state: { ...kept, next } };
}
