import type { Task } from "@stratacast/core";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { EPSILON, type Window } from "./discrepancy.js";

/** The count, sums and products of a sliding stretch of rows. A row with an absent value is left out. */
class Stretch {
  count = 0;
  readonly sums: Float64Array;
  private readonly products: Float64Array;

  constructor(private readonly channels: number) {
    this.sums = new Float64Array(channels);
    this.products = new Float64Array(channels * channels);
  }

  change(row: Float32Array, sign: 1 | -1): void {
    if (row.some(Number.isNaN)) return;
    this.count += sign;
    for (let i = 0; i < this.channels; i++) {
      this.sums[i] += sign * row[i];
      for (let j = 0; j <= i; j++) this.products[i * this.channels + j] += sign * row[i] * row[j];
    }
  }

  /** The sum of products about the means, for j <= i. */
  scatter(i: number, j: number): number {
    return this.products[i * this.channels + j] - (this.sums[i] * this.sums[j]) / this.count;
  }
}

/** The root of Hotelling's T^2 (equation 6) for each stride-1 window of [rows, channels]: one number for all channels. */
export function hotelling(values: Float32Array, task: Window & Pick<Task, "channels">): Float64Array {
  const { lookback, horizon, channels } = task;
  const row = (index: number): Float32Array => values.subarray(index * channels, (index + 1) * channels);
  const [history, target] = [new Stretch(channels), new Stretch(channels)];
  for (let index = 0; index < lookback + horizon; index++) (index < lookback ? history : target).change(row(index), 1);
  return new Float64Array(values.length / channels - lookback - horizon + 1).map((_, start) => {
    if (start > 0) {
      const crossing = row(start - 1 + lookback);
      history.change(row(start - 1), -1);
      history.change(crossing, 1);
      target.change(crossing, -1);
      target.change(row(start - 1 + lookback + horizon), 1);
    }
    return distance(history, target, channels);
  });
}

function distance(history: Stretch, target: Stretch, channels: number): number {
  const freedom = history.count + target.count - 2;
  if (history.count === 0 || target.count === 0 || freedom === 0) return Number.NaN;
  const covariance = new Matrix(channels, channels);
  for (let i = 0; i < channels; i++) {
    for (let j = 0; j <= i; j++) {
      const pooled = (history.scatter(i, j) + target.scatter(i, j)) / freedom + (i === j ? EPSILON : 0);
      covariance.set(i, j, pooled).set(j, i, pooled);
    }
  }
  const shift = Matrix.columnVector(history.sums.map((sum, i) => sum / history.count - target.sums[i] / target.count));
  const squared = shift.dot(new CholeskyDecomposition(covariance).solve(shift));
  return Math.sqrt((squared * history.count * target.count) / (history.count + target.count));
}
