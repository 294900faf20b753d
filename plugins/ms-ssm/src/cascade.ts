// The multi-scale convolution: a stationary wavelet transform with learned filters (equations 3 and 4).
import { init, narrow, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

/** [T, ...] as it was `lag` steps earlier, with zeros before the start. */
function delayed(x: tf.Tensor, lag: number): tf.Tensor {
  const steps = x.shape[0];
  if (lag >= steps) return tf.zerosLike(x);
  return lag === 0 ? x : tf.concat([tf.zeros(x.shape.with(0, lag)), narrow(x, 0, 0, steps - lag)]);
}

/** Splits [T, R, d] into S + 2 streams of that shape, finest first: x, the details d^1 to d^S, the approximation a^S. */
export function cascade(
  weights: Weights,
  { levels, filterLength, width, nested }: Pick<Options, "levels" | "filterLength" | "width" | "nested">,
): (x: tf.Tensor) => tf.Tensor[] {
  const filter = (name: string, dilation: number): ((x: tf.Tensor) => tf.Tensor) => {
    const taps = weights.add(name, [filterLength, width], init.fanIn(filterLength));
    return (x) => tf.addN(tf.unstack(taps.value).map((tap, k) => tf.mul(delayed(x, k * dilation), tap)));
  };
  const pairs = Array.from({ length: levels }, (_, level) => {
    const dilation = nested ? 2 ** level : 1;
    return { lowPass: filter(`lowPass${level}`, dilation), highPass: filter(`highPass${level}`, dilation) };
  });
  return (x) => {
    let approximation = x;
    const details = pairs.map(({ lowPass, highPass }) => {
      const source = nested ? approximation : x;
      approximation = lowPass(source);
      return highPass(source);
    });
    return [x, ...details, approximation];
  };
}
