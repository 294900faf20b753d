// The full-rank loss of one level's latent tokens [B, tokens, d], in its two published forms.
import { onHost } from "@stratacast/engine";
import { tf } from "@stratacast/nn";
import { inverseFactors } from "./cholesky.js";

/** The authors' code: -logdet(R + eps I) / d, where R correlates the d features over all tokens of the batch. */
export function featurePenalty(tokens: tf.Tensor, epsilon: number): tf.Tensor {
  const width = tokens.shape[2] as number;
  const count = tokens.size / width;
  // One token has no deviation. It occurs whenever the last batch of an epoch holds one window.
  if (count < 2) return tf.scalar(0);
  const rows = tf.reshape(tokens, [1, count, width]);
  const centred = tf.sub(rows, tf.mean(rows, 1, true));
  // The tiny term keeps the root's slope finite for a feature that does not vary.
  const deviation = tf.sqrt(tf.add(tf.div(tf.sum(tf.square(centred), 1, true), count - 1), 1e-12));
  const scaled = tf.div(centred, tf.mul(tf.add(deviation, epsilon), Math.sqrt(count - 1)));
  return tf.div(gramLogDeterminant(scaled, width, epsilon), -width);
}

/** The paper, section 4.2: -logdet(H H' / d + eps I) / tokens, averaged over the windows. */
export function tokenPenalty(tokens: tf.Tensor, epsilon: number): tf.Tensor {
  const [, count, width] = tokens.shape as number[];
  return tf.div(gramLogDeterminant(tf.div(tokens, Math.sqrt(width)), count, epsilon), -count);
}

/**
 * The mean over the matrices X of [n, rows, columns] of logdet(G + eps I), where G is whichever of X X' and X' X has
 * `size` rows. The two have the same eigenvalues but for zeros, so only the smaller is factorised.
 */
function gramLogDeterminant(matrices: tf.Tensor, size: number, epsilon: number): tf.Tensor {
  const [count, rows, columns] = matrices.shape as number[];
  const isWide = rows <= columns;
  const ofSmaller = tf.customGrad((input, save) => {
    const x = input as tf.Tensor;
    const gram = tf.matMul(x, x, !isWide, isWide);
    const [logDeterminants, factors] = onHost(gram, [[count], gram.shape], (array) => inverseFactors(array, epsilon));
    (save as tf.GradSaveFunc)([x, factors]);
    return {
      value: tf.mean(logDeterminants),
      // With (G + eps I)^-1 = W' W, the gradient is 2 W' W X or 2 X W' W.
      gradFunc(dy, [saved, w]) {
        const inverse = tf.mul(tf.matMul(w, w, true, false), tf.mul(dy, 2 / count));
        return isWide ? tf.matMul(inverse, saved) : tf.matMul(saved, inverse);
      },
    };
  });
  return tf.add(ofSmaller(matrices), (size - Math.min(rows, columns)) * Math.log(epsilon));
}
