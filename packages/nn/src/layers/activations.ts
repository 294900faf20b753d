import { tf } from "@stratacast/engine";

const normalCdf = (x: tf.Tensor): tf.Tensor => tf.add(tf.mul(tf.erf(tf.mul(x, Math.SQRT1_2)), 0.5), 0.5);

/** Exact GELU, x Phi(x). Its slope is Phi(x) + x phi(x), far shorter than the chain rule's. */
export const gelu: (x: tf.Tensor) => tf.Tensor = tf.customGrad((input, save) => {
  const x = input as tf.Tensor;
  const cdf = normalCdf(x);
  (save as tf.GradSaveFunc)([x, cdf]);
  return {
    value: tf.mul(x, cdf),
    gradFunc(dy, [saved, savedCdf]) {
      const density = tf.exp(tf.sub(tf.mul(tf.square(saved), -0.5), 0.5 * Math.log(2 * Math.PI)));
      return tf.mul(dy, tf.add(savedCdf, tf.mul(saved, density)));
    },
  };
});
