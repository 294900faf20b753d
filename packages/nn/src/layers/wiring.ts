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

/** [B, input places, inputs] and a kernel [taps, inputs, outputs] -> [B, output places, outputs] */
export function convolveWired(x: tf.Tensor, kernel: tf.Tensor, wiring: Wiring): tf.Tensor {
  const [taps, inputs, outputs] = kernel.shape as number[];
  if (x.shape[2] !== inputs) throw new Error(`A convolution of ${inputs} inputs was given ${x.shape[2]}.`);
  return tf.customGrad((values, filter, save) => {
    const read = neighbours(values as tf.Tensor, wiring.sources);
    (save as tf.GradSaveFunc)([read, filter as tf.Tensor, wiring.readers]);
    const product = tf.matMul(read, tf.reshape(filter as tf.Tensor, [taps * inputs, outputs]));
    return {
      value: tf.reshape(product, [x.shape[0], -1, outputs]),
      gradFunc(dy, [savedRead, savedFilter, readers]) {
        const backwards = tf.reshape(tf.transpose(savedFilter, [0, 2, 1]), [taps * outputs, inputs]);
        return [
          tf.reshape(tf.matMul(neighbours(dy, readers), backwards), x.shape),
          tf.reshape(tf.matMul(savedRead, tf.reshape(dy, [-1, outputs]), true, false), kernel.shape),
        ];
      },
    };
  })(x, kernel);
}
