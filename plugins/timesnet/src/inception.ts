import { convolveWired, init, tf, type Weights, type Wiring } from "@stratacast/nn";

/** The side of the largest of `kernels` kernels, whose sides are 1, 3, 5 and so on. */
export const widestKernel = (kernels: number): number => 2 * kernels - 1;

/** [B, places, inputs] -> [B, places, outputs], under a wiring for the widest kernel. */
export type Inception = (x: tf.Tensor, wiring: Wiring) => tf.Tensor;

/** The mean of several centred convolutions, computed as one convolution with the mean of their kernels. */
export function inception(weights: Weights, inputs: number, outputs: number, kernels: number): Inception {
  const widest = widestKernel(kernels);
  const branches = Array.from({ length: kernels }, (_, i) => {
    const size = widestKernel(i + 1);
    const scope = weights.scope(`size${size}`);
    return {
      margin: (widest - size) / 2,
      kernel: scope.add("kernel", [size, size, inputs * outputs], init.normal(Math.sqrt(2 / (size * size * outputs)))),
      bias: scope.add("bias", [outputs], init.constant(0)),
    };
  });
  const mean = (terms: tf.Tensor[]): tf.Tensor => tf.div(tf.addN(terms), kernels);
  return (x, wiring) => {
    const centred = branches.map(({ kernel, margin }) =>
      tf.pad(kernel.value, [
        [margin, margin],
        [margin, margin],
        [0, 0],
      ]),
    );
    const kernel = tf.reshape(mean(centred), [widest * widest, inputs, outputs]);
    return tf.add(convolveWired(x, kernel, wiring), mean(branches.map(({ bias }) => bias.value)));
  };
}
