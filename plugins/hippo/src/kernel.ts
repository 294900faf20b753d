// S4's convolution kernel for a diagonal-plus-low-rank system, computed in the frequency domain with no matrix power.
import { constantMatrix, inverseRealDft, tf } from "@stratacast/nn";
import { Complex } from "@stratacast/nn/state-space";

/** The system matrix is diag(Lambda) - P P^H. Of each conjugate pair of modes one is stored, M = N / 2 in all. */
export interface ModalSystem {
  /** Lambda, [M] */
  readonly eigenvalues: Complex;
  /** The columns of P, each [M] */
  readonly lowRank: readonly Complex[];
  /** B, [M] */
  readonly input: Complex;
  /** C (I - Ab^T), [d, M]. Training this in place of C is what spares the power. */
  readonly output: Complex;
  /** dt, [d] */
  readonly step: tf.Tensor;
}

/** [..., M] -> [..., 1, N] */
function withConjugates({ real, imaginary }: Complex): Complex {
  const all = new Complex(tf.concat([real, real], -1), tf.concat([imaginary, tf.neg(imaginary)], -1));
  return all.map((part) => tf.expandDims(part, -2));
}

/** K_l = C Ab^l Bb for l = 0 to steps - 1, under the bilinear discretisation: [d, steps]. */
export function s4Kernel({ eigenvalues, lowRank, input, output, step }: ModalSystem, steps: number): tf.Tensor {
  const bins = Math.floor(steps / 2) + 1;
  const atRoots = (part: (angle: number) => number): tf.Tensor =>
    constantMatrix(bins, 1, (bin) => part((-2 * Math.PI * bin) / steps));
  // At the roots of unity w: 1 - w and s = (1 + w) / 2. Multiplying through by s avoids a division by zero at w = -1.
  const difference = new Complex(
    atRoots((angle) => 1 - Math.cos(angle)),
    atRoots((angle) => -Math.sin(angle)),
  );
  const average = difference.scaled(-0.5).shifted(1);
  const dt = tf.reshape(step, [-1, 1, 1]);
  const resolvent = difference
    .minus(average.times(withConjugates(eigenvalues)).scaled(dt))
    .reciprocal()
    .scaled(dt); // [d, bins, N]
  const cauchy = (left: Complex, right: Complex): Complex =>
    resolvent.times(withConjugates(left.times(right))).map((part) => tf.sum(part, 2, true)); // [d, bins, 1]

  // Woodbury's identity, one column of P at a time: each turn eliminates the first row and column.
  let sums = [...lowRank.map((p) => p.conjugate()), output].map((left) =>
    [...lowRank, input].map((right) => cauchy(left, right)),
  );
  while (sums.length > 1) {
    const [[pivot, ...top], ...rest] = sums;
    const gain = average.times(average.times(pivot).shifted(1).reciprocal());
    sums = rest.map(([first, ...row]) => row.map((entry, k) => entry.minus(first.times(gain).times(top[k]))));
  }
  return inverseRealDft(
    sums[0][0].map((part) => tf.squeeze(part, [2])),
    steps,
  );
}
