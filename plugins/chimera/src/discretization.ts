// From the continuous system to each cell's transition, under a zero-order hold. D is the number of directions.
import { constantMatrix, narrow, tf } from "@stratacast/nn";

/** Each [D, N]. */
export interface Dynamics {
  /** The last columns of the companion matrices A1 and A2 (equation 9). */
  readonly time: tf.Tensor;
  readonly timeFromVariate?: tf.Tensor;
  /** The diagonals of A3 and A4. Without A2 and A3 the two axes are not coupled (equations 16 to 18). */
  readonly variateFromTime?: tf.Tensor;
  readonly variate: tf.Tensor;
}

/** What M cells select. They lie along the last axis, where broadcasts are quick. */
export interface Selection {
  /** dt1 and dt2, [D, 1, M], above 0 and at most 1. */
  readonly timeStep: tf.Tensor;
  readonly variateStep: tf.Tensor;
  /** B1 and B2, [D, N, M]. */
  readonly timeInput: tf.Tensor;
  readonly variateInput: tf.Tensor;
}

/** `before` and `after` zeros along the last axis. */
function padLast(x: tf.Tensor, before: number, after: number): tf.Tensor {
  return tf.pad(x, x.shape.map((): [number, number] => [0, 0]).with(-1, [before, after]));
}

/** The companion column [D, N] of the product of s^2 + p s + q over [D, N / 2, (p, q)]: stable if all are positive. */
export function companionColumn(factors: tf.Tensor): tf.Tensor {
  let polynomial = tf.ones([factors.shape[0], 1]); // lowest power first
  for (const factor of tf.unstack(factors, 1)) {
    const [p, q] = tf.split(factor, 2, 1);
    polynomial = tf.addN([
      tf.mul(padLast(polynomial, 0, 2), q),
      tf.mul(padLast(polynomial, 1, 1), p),
      padLast(polynomial, 2, 0),
    ]);
  }
  return tf.neg(narrow(polynomial, 1, 0, polynomial.size / factors.shape[0] - 1));
}

/** A^T, [D, N, N], for the companion matrix A with this last column. Every matrix below is transposed like this. */
function companion(column: tf.Tensor): tf.Tensor {
  const [directions, size] = column.shape as [number, number];
  const shift = constantMatrix(size - 1, size, (row, place) => Number(place === row + 1));
  return tf.concat([tf.tile(tf.expandDims(shift), [directions, 1, 1]), tf.expandDims(column, 1)], 1);
}

/** The powers 0 to count - 1 of [D, N, N], side by side. */
function powersOf(matrix: tf.Tensor, count: number): tf.Tensor {
  const [directions, size] = matrix.shape as [number, number];
  const identity = constantMatrix(size, size, (row, column) => Number(row === column));
  let [powers, next] = [tf.tile(tf.expandDims(identity), [directions, 1, 1]), matrix];
  for (let known = 1; known < count; known *= 2) {
    [powers, next] = [tf.concat([powers, tf.matMul(next, powers)], 2), tf.matMul(next, next)];
  }
  return narrow(powers, 2, 0, count * size);
}

const logFactorial = (k: number): number => (k < 2 ? 0 : Math.log(k) + logFactorial(k - 1));

/**
 * Where the numbers (1, Ab3, Ab4, Bb1, Bb2) of a cell go in its transition: [1 + 4N, (4N + 1) 2N]. The 1 is the
 * identity in Ab1 = I + F1 A1.
 */
function placement(size: number): tf.Tensor {
  return constantMatrix(1 + 4 * size, (4 * size + 1) * 2 * size, (number, entry) => {
    const [source, target] = [Math.floor(entry / (2 * size)), entry % (2 * size)];
    if (number === 0) return Number(source === target && source < size);
    if (number <= 2 * size) return Number(source === 2 * size + number - 1 && target === size + ((number - 1) % size));
    return Number(source === 4 * size && target === number - 1 - 2 * size);
  });
}

/**
 * Gives the transitions [D, M, 4N + 1, 2N] that `sweep` takes. With F = A^-1 (exp(dt A) - I), the other state counts
 * as a held input, so the cross terms are F1 A2 and F4 A3: the printed exp(dt A2) would make the states explode.
 */
export function discretization(dynamics: Dynamics): (selection: Selection) => tf.Tensor {
  const [directions, size] = dynamics.time.shape as [number, number];
  // F1 is the series of dt^(k + 1) A1^k / (k + 1)!. It differs in every cell, but the powers of A1 do not.
  const terms = 16 + 2 * size;
  const a1 = companion(dynamics.time);
  const a2 = dynamics.timeFromVariate ? companion(dynamics.timeFromVariate) : tf.zerosLike(a1);
  const a3 = dynamics.variateFromTime ? tf.expandDims(dynamics.variateFromTime, 2) : 0;
  const a4 = tf.expandDims(dynamics.variate, 2);
  const byTerm = (sideBySide: tf.Tensor): tf.Tensor =>
    tf.transpose(tf.reshape(sideBySide, [directions, -1, terms, size]), [0, 2, 1, 3]);
  const powers = powersOf(a1, terms);
  const holdTerms = tf.reshape(byTerm(powers), [directions, terms, size * size]);
  // A transition is linear in the series' coefficients and a few more numbers, so one product assembles them all.
  const timeTerms = tf.reshape(padLast(byTerm(tf.matMul(tf.concat([a1, a2], 1), powers)), 0, size), [
    directions,
    terms,
    -1,
  ]);
  const assembly = tf.concat(
    [padLast(timeTerms, 0, (2 * size + 1) * 2 * size), tf.tile(tf.expandDims(placement(size)), [directions, 1, 1])],
    1,
  );
  const exponents = constantMatrix(terms, 1, (k) => k + 1);
  const logFactorials = constantMatrix(terms, 1, (k) => logFactorial(k + 1));

  return ({ timeStep, variateStep, timeInput, variateInput }) => {
    const coefficients = tf.exp(tf.sub(tf.mul(tf.log(timeStep), exponents), logFactorials)); // [D, terms, M]
    const f1 = tf.reshape(tf.matMul(holdTerms, coefficients, true), [directions, size, size, -1]);
    const growth = tf.expm1(tf.mul(variateStep, a4)); // [D, N, M]
    const f4 = tf.mul(growth, tf.reciprocal(a4));
    const numbers = [
      coefficients,
      tf.ones(timeStep.shape),
      tf.mul(f4, a3),
      tf.add(growth, 1),
      tf.sum(tf.mul(f1, tf.expandDims(timeInput, 2)), 1),
      tf.mul(f4, variateInput),
    ];
    return tf.reshape(tf.matMul(tf.concat(numbers, 1), assembly, true), [directions, -1, 4 * size + 1, 2 * size]);
  };
}
