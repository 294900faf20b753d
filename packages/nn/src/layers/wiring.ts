// A convolution of any geometry, as one gather and one matrix product. So are both of its gradients, which therefore
// compile, and run on backends that have no convolution kernels.
import { tf } from "@stratacast/engine";

/** Which places a convolution joins, as int32 tables. An entry equal to the number of places on the far side is none. */
export interface Wiring {
  /** [output places, taps]: the input place that each tap reads. */
  readonly sources: tf.Tensor;
  /** [input places, taps]: the output place that reads this input through each tap. It inverts `sources`. */
  readonly readers: tf.Tensor;
}

/** [B, places, width] -> [B * table rows, taps * width] */
function neighbours(x: tf.Tensor, table: tf.Tensor): tf.Tensor {
  const [batch, , width] = x.shape as number[];
  const [rows, taps] = table.shape as number[];
  const withZero = tf.concat([x, tf.zeros([batch, 1, width])], 1);
  return tf.reshape(tf.gather(withZero, tf.reshape(table, [-1]), 1), [batch * rows, taps * width]);
}

/** [B, places, a] and neighbours [B * places, taps * b] -> [a, taps, b]. The wide operand is the one not transposed. */
function correlate(x: tf.Tensor, around: tf.Tensor, taps: number): tf.Tensor {
  const width = x.shape[2] as number;
  return tf.reshape(tf.matMul(tf.reshape(x, [-1, width]), around, true, false), [width, taps, -1]);
}

/** [B, input places, inputs] and a kernel [taps, inputs, outputs] -> [B, output places, outputs] */
export function convolveWired(x: tf.Tensor, kernel: tf.Tensor, wiring: Wiring): tf.Tensor {
  const [taps, inputs, outputs] = kernel.shape as number[];
  if (x.shape[2] !== inputs) throw new Error(`A convolution of ${inputs} inputs was given ${x.shape[2]}.`);
  // The kernel's gradient can be had from the neighbours of either side, and the smaller table is the quicker.
  const fromInputs = wiring.sources.size * inputs <= wiring.readers.size * outputs;
  return tf.customGrad((values, filter, save) => {
    const read = neighbours(values as tf.Tensor, wiring.sources);
    (save as tf.GradSaveFunc)([fromInputs ? read : (values as tf.Tensor), filter as tf.Tensor, wiring.readers]);
    const product = tf.matMul(read, tf.reshape(filter as tf.Tensor, [taps * inputs, outputs]));
    return {
      value: tf.reshape(product, [x.shape[0], -1, outputs]),
      gradFunc(dy, [saved, savedFilter, readers]) {
        const returned = neighbours(dy, readers);
        const backwards = tf.reshape(tf.transpose(savedFilter, [0, 2, 1]), [taps * outputs, inputs]);
        const dKernel = fromInputs
          ? tf.transpose(correlate(dy, saved, taps), [1, 2, 0])
          : tf.transpose(correlate(saved, returned, taps), [1, 0, 2]);
        return [tf.reshape(tf.matMul(returned, backwards), x.shape), dKernel];
      },
    };
  })(x, kernel);
}
