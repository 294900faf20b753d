// Symmetric band matrices. Work on them is linear in their size, which is what makes a fit per window affordable.

/** The lower band, row by row: entry (i, i - k) is `data[i * width + k]`, for k below `width`. */
export interface Band {
  readonly size: number;
  readonly width: number;
  readonly data: Float64Array;
}

const ITERATIONS = 4;

/** The Cholesky factor of `matrix + shift * I`; undefined if that is not positive definite. */
export function cholesky(matrix: Band, shift: number): Band | undefined {
  const { size, width } = matrix;
  const data = matrix.data.slice();
  for (let i = 0; i < size; i++) {
    const first = Math.max(0, i - width + 1);
    data[i * width] += shift;
    for (let j = first; j <= i; j++) {
      let rest = data[i * width + i - j];
      for (let k = first; k < j; k++) rest -= data[i * width + i - k] * data[j * width + j - k];
      if (j === i && !(rest > 0)) return undefined;
      data[i * width + i - j] = j === i ? Math.sqrt(rest) : rest / data[j * width];
    }
  }
  return { size, width, data };
}

/** Replaces `x` by the solution of (F F') y = x. */
export function solveInPlace({ size, width, data }: Band, x: Float64Array): Float64Array {
  for (let i = 0; i < size; i++) {
    for (let k = 1; k < width && k <= i; k++) x[i] -= data[i * width + k] * x[i - k];
    x[i] /= data[i * width];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = 1; k < width && i + k < size; k++) x[i] -= data[(i + k) * width + k] * x[i + k];
    x[i] /= data[i * width];
  }
  return x;
}

function multiply({ size, width, data }: Band, x: Float64Array): Float64Array {
  const product = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    product[i] += data[i * width] * x[i];
    for (let k = 1; k < width && k <= i; k++) {
      product[i] += data[i * width + k] * x[i - k];
      product[i - k] += data[i * width + k] * x[i];
    }
  }
  return product;
}

function largestEigenvalue(apply: (x: Float64Array) => Float64Array, start: Float64Array): number {
  let [x, length] = [start, 1];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    x = apply(x);
    let squares = 0;
    for (let i = 0; i < x.length; i++) squares += x[i] ** 2;
    length = Math.sqrt(squares);
    for (let i = 0; i < x.length; i++) x[i] /= length;
  }
  return length;
}

/**
 * An estimate from below, by power iteration on the matrix and on its inverse. A B-spline Gram matrix is totally
 * positive, so its first eigenvector keeps one sign and its last alternates: these starts are never orthogonal to them.
 */
export function conditionNumber(matrix: Band, factor: Band): number {
  const level = new Float64Array(matrix.size).fill(1);
  const alternating = level.slice();
  for (let i = 1; i < matrix.size; i += 2) alternating[i] = -1;
  const largest = largestEigenvalue((x) => multiply(matrix, x), level);
  return largest * largestEigenvalue((x) => solveInPlace(factor, x), alternating);
}
