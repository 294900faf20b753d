// One real diagonal state space model per scale and feature, under a zero-order hold.
import { init, linear, swapAxes, tf, type Weight, type Weights } from "@stratacast/nn";
import { inverseSoftplus, linearScan, longConvolution, projectBlocks } from "@stratacast/nn/state-space";

export interface CoreSize {
  /** S + 2 */
  readonly scales: number;
  /** N, per scale and feature */
  readonly states: number;
  readonly width: number;
}

/**
 * Filters the streams [T, scales, d, R], given the layer's raw input x [T, R, d]. The R sequences go last because the
 * work is all broadcasts, which are quick only along a long last axis.
 */
export type Core = (streams: tf.Tensor, x: tf.Tensor) => tf.Tensor;

/** log(-A) as [scales, N, d], and the bias of dt as [scales d]. */
function dynamics(weights: Weights, { scales, states, width }: CoreSize): { logRate: Weight; stepBias: Weight } {
  // Each scale has its own band of N rates: the raw stream forgets fastest, and the coarsest one's band ends at zero.
  const inBand: init.Initializer = (random, index) =>
    Math.log(states * (scales - Math.floor(index / (states * width)) - random.uniform()));
  const stepStart = init.constant(inverseSoftplus(0.2 / states));
  return {
    logRate: weights.add("logRate", [scales, states, width], inBand, { decays: false }),
    stepBias: weights.add("stepBias", [scales * width], stepStart, { decays: false }),
  };
}

/** S6: B, C and dt of every scale are functions of the raw input, not of that scale's stream. */
export function selectiveCore(weights: Weights, size: CoreSize): Core {
  const { scales, states, width } = size;
  const rank = Math.ceil(width / 16);
  const { logRate, stepBias } = dynamics(weights, size);
  const [input, output] = ["input", "output"].map((name) =>
    linear(weights.scope(name), width, scales * states, { bias: false }),
  );
  const stepDown = linear(weights.scope("stepDown"), width, scales * rank, { bias: false });
  const stepUp = weights.add("stepUp", [scales, rank, width], init.fanIn(rank));

  return (streams, x) => {
    const [steps, rows] = x.shape as [number, number];
    const arranged = (values: tf.Tensor, inner: number[]): tf.Tensor =>
      tf.reshape(swapAxes(values), [steps, scales, ...inner, rows]);
    const dt = arranged(tf.softplus(tf.add(projectBlocks(stepDown(x), stepUp.value), stepBias.value)), [1, width]);
    const [b, c] = [input, output].map((select) => arranged(select(x), [states, 1]));
    const a = tf.neg(tf.exp(tf.expandDims(logRate.value, 3))); // [scales, N, d, 1]

    const decay = tf.exp(tf.mul(dt, a)); // [T, scales, N, d, R]
    const drive = tf.mul(tf.mul(tf.sub(decay, 1), tf.reciprocal(a)), tf.mul(b, tf.expandDims(streams, 2)));
    return tf.sum(tf.mul(linearScan(decay, drive), c), 2);
  };
}

/** S4: B, C and dt are free weights, so the recurrence is a convolution. */
export function fixedCore(weights: Weights, size: CoreSize): Core {
  const { scales, states, width } = size;
  const { logRate, stepBias } = dynamics(weights, size);
  const input = weights.add("input", [scales, states, width], init.constant(1));
  const output = weights.add("output", [scales, states, width], init.normal(1));

  return (streams) => {
    const steps = streams.shape[0];
    const a = tf.neg(tf.exp(logRate.value));
    const rate = tf.mul(a, tf.reshape(tf.softplus(stepBias.value), [scales, 1, width]));
    const gain = tf.mul(tf.mul(input.value, output.value), tf.div(tf.expm1(rate), a));
    const modes = tf.mul(tf.expandDims(gain, 3), tf.exp(tf.mul(tf.expandDims(rate, 3), tf.range(0, steps))));
    const forward = tf.reshape(tf.sum(modes, 1), [scales * width, steps]);
    const sequences = tf.reshape(swapAxes(tf.reshape(streams, [steps * scales * width, -1])), [
      -1,
      steps,
      scales * width,
    ]);
    const filtered = tf.reshape(longConvolution(sequences, { forward }), [-1, steps * scales * width]);
    return tf.reshape(swapAxes(filtered), streams.shape);
  };
}
