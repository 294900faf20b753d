import type { WindowSet } from "@stratacast/core";
import { type Design, dot, VARIANCE_FLOOR } from "./design.js";

/** Sums over the rows of a regression, with F = lookback + 1 features. */
export interface Moments {
  readonly rows: number;
  /** X'X, [F, F] */
  readonly gram: Float64Array;
  /** Y'X, [horizon, F] */
  readonly cross: Float64Array;
}

/** Each stretch of one channel that has no gap and holds at least one window. */
function* unbrokenRuns({ channels, lookback, horizon }: Design, windows: WindowSet): Generator<Float64Array> {
  for (const { values } of windows.segments) {
    const [rows] = values.shape;
    const column = new Float64Array(rows);
    for (let channel = 0; channel < channels; channel++) {
      let start = 0;
      for (let row = 0; row <= rows; row++) {
        if (row < rows) column[row] = values.data[row * channels + channel];
        if (row < rows && !Number.isNaN(column[row])) continue;
        if (row - start >= lookback + horizon) yield column.subarray(start, row);
        start = row + 1;
      }
    }
  }
}

/** The last feature of each of the first `count` windows of `run`: its deviation s, or 1. */
function lastFeatures({ lookback, instanceNorm }: Design, run: Float64Array, count: number): Float64Array {
  const features = new Float64Array(count).fill(1);
  if (!instanceNorm) return features;
  let sum = 0;
  let squares = 0;
  for (let end = 0; end < count + lookback - 1; end++) {
    const leaving = end >= lookback ? run[end - lookback] : 0;
    sum += run[end] - leaving;
    squares += run[end] ** 2 - leaving ** 2;
    const variance = Math.max(0, squares / lookback - (sum / lookback) ** 2);
    if (end >= lookback - 1) features[end - lookback + 1] = Math.sqrt(variance + VARIANCE_FLOOR);
  }
  return features;
}

/**
 * The moments of every (window, channel) pair that has no gap. No window is copied: at stride 1, the sum of
 * z[t + i] z[t + j] over windows t differs from that at (i - 1, j - 1) only by its two end terms, so a channel costs
 * one dot product per lag rather than one per pair of positions.
 */
export function completeMoments(design: Design, windows: WindowSet, signal: AbortSignal): Moments {
  const { lookback, horizon } = design;
  const span = lookback + horizon;
  const products = new Float64Array(lookback * span); // sum of z[i] z[j], for j >= i
  const withLast = new Float64Array(span); // sum of s z[j]
  let lastSquared = 0;
  let rows = 0;
  for (const run of unbrokenRuns(design, windows)) {
    signal.throwIfAborted();
    const count = run.length - span + 1;
    const last = lastFeatures(design, run, count);
    for (let lag = 0; lag < span; lag++) {
      let sum = dot(run, 0, run, lag, count);
      for (let i = 0; i < lookback && i + lag < span; i++) {
        if (i > 0) sum += run[count + i - 1] * run[count + i - 1 + lag] - run[i - 1] * run[i - 1 + lag];
        products[i * span + i + lag] += sum;
      }
      withLast[lag] += dot(last, 0, run, lag, count);
    }
    lastSquared += dot(last, 0, last, 0, count);
    rows += count;
  }

  // The level m is the mean of the first `lookback` positions, so its sums are means of those above.
  const product = (i: number, j: number): number => products[Math.min(i, j) * span + Math.max(i, j)];
  const meanOverHistory = (at: (i: number) => number): number => {
    let sum = 0;
    if (design.instanceNorm) for (let i = 0; i < lookback; i++) sum += at(i);
    return sum / lookback;
  };
  const withLevel = Float64Array.from({ length: span }, (_, j) => meanOverHistory((i) => product(i, j)));
  const levelSquared = meanOverHistory((i) => withLevel[i]);
  const levelWithLast = meanOverHistory((i) => withLast[i]);
  /** The sum of feature i times (z[j] - m). */
  const moment = (i: number, j: number): number =>
    i === lookback ? withLast[j] - levelWithLast : product(i, j) - (withLevel[i] + withLevel[j]) + levelSquared;

  const width = lookback + 1;
  const gram = new Float64Array(width * width);
  const cross = new Float64Array(horizon * width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < lookback; j++) gram[i * width + j] = gram[j * width + i] = moment(i, j);
    for (let step = 0; step < horizon; step++) cross[step * width + i] = moment(i, lookback + step);
  }
  gram[width * width - 1] = lastSquared;
  return { rows, gram, cross };
}
