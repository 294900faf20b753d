// Series as the network reads them (Appendix A). Every statistic comes from the history alone.
import type { NdArray } from "@stratacast/core";
import { LIMIT } from "./density.js";

/** One target to forecast. */
export interface Problem {
  /** [lookback] */
  readonly history: Float32Array;
  /** Each [lookback + horizon]. */
  readonly covariates: readonly Float32Array[];
}

export interface Moments {
  readonly mean: number;
  readonly deviation: number;
}

/** In place of the target's second input, on the rows to forecast. */
const UNKNOWN = -2;

export function momentsOf(values: Float32Array): Moments {
  let [sum, squares] = [0, 0];
  for (let t = 0; t < values.length; t++) sum += values[t];
  const mean = sum / values.length;
  for (let t = 0; t < values.length; t++) squares += (values[t] - mean) ** 2;
  return { mean, deviation: Math.sqrt(squares / Math.max(1, values.length - 1)) };
}

/** A z-score within the range of the density. A constant history gives no scale, so all of its series reads as 0. */
export function standardized(value: number, { mean, deviation }: Moments): number {
  return deviation > 0 ? Math.max(-LIMIT, Math.min(LIMIT, (value - mean) / deviation)) : 0;
}

/**
 * [columns, problems, rows, 2]. Column 0 is the target, as (value, 0) or (0, -2). Each further column holds two
 * covariates, the last padded with zeros.
 */
export function encode(problems: readonly Problem[], rows: number): NdArray {
  const columns = 1 + Math.ceil(Math.max(...problems.map(({ covariates }) => covariates.length)) / 2);
  const data = new Float32Array(columns * problems.length * rows * 2);
  for (const [index, { history, covariates }] of problems.entries()) {
    const write = (series: Float32Array, column: number, place: number): void => {
      const moments = momentsOf(series.subarray(0, history.length));
      const start = (column * problems.length + index) * rows * 2 + place;
      for (let t = 0; t < series.length; t++) data[start + 2 * t] = standardized(series[t], moments);
    };
    write(history, 0, 0);
    for (let t = history.length; t < rows; t++) data[(index * rows + t) * 2 + 1] = UNKNOWN;
    for (const [k, covariate] of covariates.entries()) write(covariate, 1 + Math.floor(k / 2), k % 2);
  }
  return { data, shape: [columns, problems.length, rows, 2] };
}
