// In float64, because a nearly collapsed Gram matrix has eigenvalues from epsilon up to its size. It runs on every
// training step, so it works on flat arrays, along their rows.
import type { NdArray } from "@stratacast/core";

/**
 * For each symmetric matrix G of [count, n, n], with G + ridge I = L L': its log-determinant, [count], and the inverse
 * of L, [count, n, n]. Both are 0 where rounding has left the matrix short of positive definite.
 */
export function inverseFactors({ data, shape: [count, n] }: NdArray, ridge: number): [Float32Array, Float32Array] {
  const logDeterminants = new Float32Array(count);
  const inverses = new Float32Array(data.length);
  const matrix = new Float64Array(n * n);
  for (let index = 0; index < count; index++) {
    const start = index * n * n;
    matrix.set(data.subarray(start, start + n * n));
    const logDeterminant = factorInPlace(matrix, n, ridge);
    if (!Number.isFinite(logDeterminant)) continue;
    logDeterminants[index] = logDeterminant;
    invertLower(matrix, n, inverses.subarray(start));
  }
  return [logDeterminants, inverses];
}

/** Leaves L in the lower triangle, and returns the log-determinant. */
function factorInPlace(matrix: Float64Array, n: number, ridge: number): number {
  let logDeterminant = 0;
  for (let i = 0; i < n; i++) {
    const row = i * n;
    for (let j = 0; j < i; j++)
      matrix[row + j] = (matrix[row + j] - dot(matrix, row, matrix, j * n, j)) / matrix[j * n + j];
    const pivot = matrix[row + i] + ridge - dot(matrix, row, matrix, row, i);
    matrix[row + i] = Math.sqrt(pivot);
    logDeterminant += Math.log(pivot);
  }
  return logDeterminant;
}

/** Forward substitution, a column of the inverse at a time. */
function invertLower(lower: Float64Array, n: number, inverse: Float32Array): void {
  const column = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    for (let i = j; i < n; i++) {
      column[i] = ((i === j ? 1 : 0) - dot(lower, i * n + j, column, j, i - j)) / lower[i * n + i];
      inverse[i * n + j] = column[i];
    }
  }
}

function dot(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[aStart + k] * b[bStart + k];
  return sum;
}
