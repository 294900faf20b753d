// From the harness's windows to problems of the size that pretraining covered.
import type { ForecastInput, NdArray, Task } from "@stratacast/core";
import { momentsOf, type Problem } from "./encoding.js";
import { MOST_COVARIATES, MOST_ROWS } from "./recipe.js";

/** How many of the newest history rows are read. */
export const rowsRead = ({ lookback, horizon }: Task): number => Math.min(lookback, MOST_ROWS - horizon);

function seriesOf(
  { data, shape: [, rows, columns] }: NdArray,
  window: number,
  column: number,
  from: number,
): Float32Array {
  return new Float32Array(rows - from).map((_, t) => data[(window * rows + from + t) * columns + column]);
}

/** Those most correlated with the target over the history, in their own order. */
function mostRelevant(history: Float32Array, covariates: readonly Float32Array[]): readonly Float32Array[] {
  if (covariates.length <= MOST_COVARIATES) return covariates;
  const level = momentsOf(history).mean;
  const relevance = covariates.map((covariate) => {
    const { mean, deviation } = momentsOf(covariate.subarray(0, history.length));
    const product = history.reduce((sum, value, t) => sum + (value - level) * (covariate[t] - mean), 0);
    return deviation > 0 ? Math.abs(product) / deviation : 0;
  });
  const best = [...relevance.keys()].sort((a, b) => relevance[b] - relevance[a]).slice(0, MOST_COVARIATES);
  return covariates.filter((_, index) => best.includes(index));
}

/** One problem per channel of a window. */
export function problemsOf({ history, covariates }: ForecastInput, window: number, task: Task): Problem[] {
  const from = task.lookback - rowsRead(task);
  const known = covariates
    ? Array.from({ length: covariates.known.shape[2] }, (_, column) => seriesOf(covariates.known, window, column, from))
    : [];
  return Array.from({ length: task.channels }, (_, channel) => {
    const target = seriesOf(history, window, channel, from);
    return { history: target, covariates: mostRelevant(target, known) };
  });
}
