// What the tracks add to a record.
import type { FrameScores } from "./frame-scores.js";

/** What a task asks beyond its data and its window. Records rank together only if it agrees. */
export interface TrackSettings {
  /** The quantile levels that are scored, rising. */
  readonly quantiles?: readonly number[];
  /** On the online track: how many windows are forecast from one release of targets to the next. */
  readonly releaseEvery?: number;
  /** The data has covariates or a graph, which the standard track kept from the plugin. */
  readonly targetsOnly?: boolean;
}

export interface Errors {
  readonly mse: number;
  readonly mae: number;
}

/** Errors on the values of the test histories that were hidden on purpose, in scaled units. */
export interface ImputationScores {
  /** A value counts once for each history that holds it. */
  readonly values: number;
  /** Absent for a plugin that returns no `reconstruction`. */
  readonly model?: Errors;
  /** Linear interpolation within the same histories. */
  readonly reference: Errors;
}

/** What an online plugin was given to learn from, and its time in `observe`. */
export interface OnlineSummary {
  readonly releases: number;
  readonly windows: number;
  readonly observeSeconds: number;
}

/** One array of `explain`, along its last axis: the lists run over that axis, and pool all the others. */
export interface ExplanationSummary {
  readonly name: string;
  /** Of one window. */
  readonly shape: readonly number[];
  /** The test windows that were read. */
  readonly windows: number;
  /** Neighbouring positions that are pooled into each entry of the lists; 1 unless the axis is long. */
  readonly pooled: number;
  readonly labels?: readonly string[];
  readonly mean: readonly number[];
  readonly p10: readonly number[];
  readonly p50: readonly number[];
  readonly p90: readonly number[];
}

export interface TrackScores {
  /** On the graph track, whose nodes share a unit: errors over all channels, unscaled. */
  readonly originalUnits?: Errors;
  /** Where values are hidden. */
  readonly imputation?: ImputationScores;
  /** On the online track, for a plugin that has `observe`. */
  readonly online?: OnlineSummary;
  /** On the grid track. */
  readonly frames?: FrameScores;
  readonly explanations?: readonly ExplanationSummary[];
}
