// The local discrepancy of each stride-1 window of one channel. Absent values (NaN) are left out, and a window whose
// history or target is all absent has the discrepancy NaN.
import type { Task } from "@stratacast/core";

export type Window = Pick<Task, "lookback" | "horizon">;

/** Keeps a flat stretch from dividing by zero. */
export const EPSILON = 1e-4;

/** Welch's signed t statistic between history and target, with population variances. */
export function welch(series: Float64Array, { lookback, horizon }: Window): Float64Array {
  const [counts, sums, squares] = [0, 1, 2].map(() => new Float64Array(series.length + 1));
  for (let row = 0; row < series.length; row++) {
    const isPresent = !Number.isNaN(series[row]);
    const value = isPresent ? series[row] : 0;
    counts[row + 1] = counts[row] + Number(isPresent);
    sums[row + 1] = sums[row] + value;
    squares[row + 1] = squares[row] + value * value;
  }
  const mean = (totals: Float64Array, from: number, to: number): number =>
    (totals[to] - totals[from]) / (counts[to] - counts[from]);
  const varianceOfMean = (from: number, to: number): number =>
    Math.max(0, mean(squares, from, to) - mean(sums, from, to) ** 2) / (counts[to] - counts[from]);

  return new Float64Array(series.length - lookback - horizon + 1).map((_, start) => {
    const origin = start + lookback;
    const end = origin + horizon;
    const shift = mean(sums, start, origin) - mean(sums, origin, end);
    return shift / Math.sqrt(varianceOfMean(start, origin) + varianceOfMean(origin, end) + EPSILON);
  });
}

/** Equation 7: the KPSS statistic of history and target joined, against a constant level. */
export function kpss(series: Float64Array, { lookback, horizon }: Window): Float64Array {
  const isPresent = (value: number): boolean => !Number.isNaN(value);
  return new Float64Array(series.length - lookback - horizon + 1).map((_, start) => {
    const window = series.subarray(start, start + lookback + horizon);
    if (!window.subarray(0, lookback).some(isPresent) || !window.subarray(lookback).some(isPresent)) return Number.NaN;
    const values = window.every(isPresent) ? window : window.filter(isPresent);
    const level = values.reduce((sum, value) => sum + value) / values.length;
    const residuals = values.map((value) => value - level);
    let [partialSum, total] = [0, 0];
    for (const residual of residuals) {
      partialSum += residual;
      total += partialSum ** 2;
    }
    return total / (values.length ** 2 * (longRunVariance(residuals) + EPSILON));
  });
}

/** Newey and West's estimate, over floor(4 (n / 100)^(1/4)) lags. */
function longRunVariance(residuals: Float64Array): number {
  const n = residuals.length;
  const lags = Math.floor(4 * (n / 100) ** 0.25);
  let total = 0;
  for (let lag = 0; lag <= lags; lag++) {
    let products = 0;
    for (let i = lag; i < n; i++) products += residuals[i] * residuals[i - lag];
    total += lag === 0 ? products : 2 * (1 - lag / (lags + 1)) * products;
  }
  return total / n;
}
