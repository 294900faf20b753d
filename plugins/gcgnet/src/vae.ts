import { linear, tf, type Weights } from "@stratacast/nn";

// The true future of a flat history lies hundreds of its deviations away, and the true graph squares that. Unbounded,
// the variance of its code would overflow.
const MOST_LOG_VARIANCE = 20;

export interface VaeSettings {
  readonly width: number;
  readonly hiddenWidth: number;
}

/** `noise` is standard normal, [..., width / 2]. Without it the latent code is its mean. */
export type Vae = (x: tf.Tensor, noise?: tf.Tensor) => { readonly decoded: tf.Tensor; readonly divergence: tf.Tensor };

/** A variational map of the last axis. `divergence` is the KL term from N(0, 1), as a mean over all entries. */
export function vae(weights: Weights, inputs: number, outputs: number, { width, hiddenWidth }: VaeSettings): Vae {
  const encodeFirst = linear(weights.scope("encodeFirst"), inputs, hiddenWidth);
  const encodeSecond = linear(weights.scope("encodeSecond"), hiddenWidth, width);
  const toMean = linear(weights.scope("mean"), width, width / 2);
  const toLogVariance = linear(weights.scope("logVariance"), width, width / 2);
  const decodeFirst = linear(weights.scope("decodeFirst"), width / 2, width);
  const decodeSecond = linear(weights.scope("decodeSecond"), width, hiddenWidth);
  const output = linear(weights.scope("output"), hiddenWidth, outputs);

  return (x, noise) => {
    const encoded = tf.relu(encodeSecond(tf.relu(encodeFirst(x))));
    const [mean, logVariance] = [toMean(encoded), tf.minimum(toLogVariance(encoded), MOST_LOG_VARIANCE)];
    const code = noise ? tf.add(mean, tf.mul(tf.exp(tf.mul(logVariance, 0.5)), noise)) : mean;
    const terms = tf.sub(tf.add(tf.square(mean), tf.exp(logVariance)), tf.add(logVariance, 1));
    return {
      decoded: output(tf.relu(decodeSecond(tf.relu(decodeFirst(code))))),
      divergence: tf.mul(tf.mean(terms), 0.5),
    };
  };
}
