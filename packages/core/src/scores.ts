/** A figure is `null` where it is undefined, such as the mean of an empty stratum. */
type Figure = number | null;

/** MSE, MAE and RMSE are in scaled units. */
export interface Metrics {
  readonly mse: number;
  readonly mae: number;
}

export interface Predictability {
  /** Means over the instances that have a P. */
  readonly p: Figure;
  readonly mseLb: Figure;
}

/** Sums over one block of `horizon` consecutive windows each, as parallel lists in time order. */
export interface BlockSums {
  /** How many target values were scored. */
  readonly values: readonly number[];
  readonly squaredError: readonly number[];
}

export interface Stratum {
  readonly from: number;
  readonly to: number;
  /** Instances: one per window and channel. */
  readonly count: number;
  readonly mse: Figure;
  readonly mae: Figure;
  /** Seasonal naive's MSE on the same instances. */
  readonly referenceMse: Figure;
  readonly blocks: BlockSums;
}

/** All that scoring adds to a record. */
export interface Scores {
  readonly metrics: Metrics;
  /** Seasonal naive on the same windows. A period of 1 means that it fell back to naive. */
  readonly reference: { readonly period: number; readonly mse: number; readonly mae: number };
  readonly predictability: Predictability;
  /** By the P of each window's own history and future. Empty where the task has no P. */
  readonly strata: readonly Stratum[];
  /** By the P of the last history-future pair that ends at the forecast origin. */
  readonly priorStrata: readonly Stratum[];
  readonly blocks: BlockSums;
}
