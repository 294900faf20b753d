import type { Covariate, ForecastInput, NdArray, Task } from "@stratacast/core";
import { type Design, dot, readFeatures } from "./design.js";

/** The regression with covariates: the `lookback + 1` features of its `Design`, then theirs. Each channel has its own. */
export interface CovariateDesign extends Design {
  readonly columns: NonNullable<Task["covariates"]>;
  /** The last steps of the history at which covariates are read. */
  readonly lags: number;
  /** Features in all. */
  readonly width: number;
}

/** Nothing, if the task has no covariate. */
export function covariateDesign(
  design: Design,
  columns: Task["covariates"],
  most: number,
): CovariateDesign | undefined {
  if (!columns) return undefined;
  const lags = Math.min(most, design.lookback);
  const perStep = (list: readonly Covariate[]): number => list.reduce((sum, { categories = 1 }) => sum + categories, 0);
  const added =
    perStep(columns.past) * lags + perStep(columns.known) * (lags + design.horizon) + perStep(columns.static);
  return added > 0 ? { ...design, columns, lags, width: design.lookback + 1 + added } : undefined;
}

/** Writes one row's features, and returns the level that its targets are measured from. */
export function readRow(
  design: CovariateDesign,
  { history, covariates }: ForecastInput,
  window: number,
  channel: number,
  features: Float64Array,
): number {
  const { lookback, lags, columns, instanceNorm } = design;
  if (!covariates) throw new Error("The task has covariates, but this input has none.");
  let at = lookback + 1;
  features.fill(0, at);
  for (const role of ["past", "known", "static"] as const) {
    const { data, shape } = covariates[role];
    const isStatic = role === "static";
    const steps = isStatic ? 1 : shape[1];
    for (const [column, { categories }] of columns[role].entries()) {
      const valueAt = (step: number): number => data[(window * steps + step) * columns[role].length + column];
      // The target is measured from its mean over the history, so what explains it must be too.
      let level = 0;
      if (instanceNorm && !isStatic) for (let step = 0; step < lookback; step++) level += valueAt(step) / lookback;
      for (let step = isStatic ? 0 : lookback - lags; step < steps; step++) {
        if (categories) features[at + valueAt(step)] = 1;
        else features[at] = valueAt(step) - level;
        at += categories ?? 1;
      }
    }
  }
  return readFeatures(design, history, window, channel, features);
}

/** Forecasts [windows, horizon, channels] with `weights` of shape [channels, horizon, width]. */
export function applyCovariateWeights(design: CovariateDesign, weights: Float32Array, input: ForecastInput): NdArray {
  const { horizon, channels, width } = design;
  const [windows] = input.history.shape;
  const exact = Float64Array.from(weights);
  const features = new Float64Array(width);
  const data = new Float32Array(windows * horizon * channels);
  for (let window = 0; window < windows; window++) {
    for (let channel = 0; channel < channels; channel++) {
      const level = readRow(design, input, window, channel, features);
      for (let step = 0; step < horizon; step++) {
        const sum = dot(features, 0, exact, (channel * horizon + step) * width, width);
        data[(window * horizon + step) * channels + channel] = level + sum;
      }
    }
  }
  return { data, shape: [windows, horizon, channels] };
}
