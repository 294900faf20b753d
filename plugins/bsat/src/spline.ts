// Least-squares B-splines (equations 1 and 2, and the ridge fallback of section 4.2), in float64.
import { type Band, cholesky, conditionNumber, solveInPlace } from "./banded.js";

const WORST_CONDITION = 1e8;
const RIDGE = 1e-6;

/** The matrix B [L, n], of which row i is zero but for the `degree + 1` values from column `firstColumns[i]` on. */
export interface Basis {
  readonly tokens: number;
  readonly degree: number;
  readonly firstColumns: Int32Array;
  /** [L, degree + 1] */
  readonly values: Float64Array;
}

/** The basis functions at `length` even points from 0 to 1, by the Cox-de Boor recursion. The last span includes 1. */
export function basisOf(knots: Float64Array, degree: number, length: number): Basis {
  const tokens = knots.length - degree - 1;
  const firstColumns = new Int32Array(length);
  const values = new Float64Array(length * (degree + 1));
  for (let point = 0, span = degree; point < length; point++) {
    const x = point / (length - 1);
    while (span < tokens - 1 && x >= knots[span + 1]) span++;
    firstColumns[point] = span - degree;
    const row = point * (degree + 1);
    values[row] = 1;
    // Each function of one degree is shared out between two neighbours of the next.
    for (let order = 1; order <= degree; order++) {
      let carried = 0;
      for (let k = 0; k < order; k++) {
        const start = knots[span + 1 + k - order];
        const rising = (values[row + k] * (x - start)) / (knots[span + 1 + k] - start);
        values[row + k] += carried - rising;
        carried = rising;
      }
      values[row + order] = carried;
    }
  }
  return { tokens, degree, firstColumns, values };
}

/** G = B'B and B'y. */
export function normalEquations(basis: Basis, y: ArrayLike<number>): { gram: Band; moments: Float64Array } {
  const { tokens, firstColumns, values } = basis;
  const width = basis.degree + 1;
  const data = new Float64Array(tokens * width);
  const moments = new Float64Array(tokens);
  for (let point = 0; point < y.length; point++) {
    for (let a = 0; a < width; a++) {
      const column = firstColumns[point] + a;
      const value = values[point * width + a];
      moments[column] += value * y[point];
      for (let b = 0; b <= a; b++) data[column * width + a - b] += value * values[point * width + b];
    }
  }
  return { gram: { size: tokens, width, data }, moments };
}

export interface Fit {
  readonly coefficients: Float64Array;
  /** Whether the Gram matrix was too ill-conditioned to be used as it is. */
  readonly ridged: boolean;
}

export function fitSpline(basis: Basis, y: ArrayLike<number>): Fit {
  const { gram, moments } = normalEquations(basis, y);
  const factor = cholesky(gram, 0);
  if (factor && conditionNumber(gram, factor) <= WORST_CONDITION)
    return { coefficients: solveInPlace(factor, moments), ridged: false };
  let trace = 0;
  for (let i = 0; i < gram.size; i++) trace += gram.data[i * gram.width];
  const ridged = cholesky(gram, (RIDGE * trace) / gram.size);
  if (!ridged) throw new Error("No spline fits a window whose values are not all finite.");
  return { coefficients: solveInPlace(ridged, moments), ridged: true };
}

/** The root mean squared error of a spline against the values that it was fitted to. */
export function fitError(basis: Basis, coefficients: Float64Array, y: ArrayLike<number>): number {
  const { firstColumns, values } = basis;
  const width = basis.degree + 1;
  let squares = 0;
  for (let point = 0; point < y.length; point++) {
    let error = y[point];
    for (let a = 0; a < width; a++) error -= values[point * width + a] * coefficients[firstColumns[point] + a];
    squares += error ** 2;
  }
  return Math.sqrt(squares / y.length);
}
