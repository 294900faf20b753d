import { extent, mean, sampleStandardDeviation } from "simple-statistics";

export interface SeedSpread {
  readonly mean: number;
  /** The sample standard deviation; null for one seed. */
  readonly deviation: number | null;
  readonly min: number;
  readonly max: number;
  readonly seeds: number;
}

/** How a score varies over the runs of one model on one task. It needs at least one. */
export function seedSpread(scores: readonly number[]): SeedSpread {
  const values = [...scores];
  const [min, max] = extent(values);
  const deviation = values.length > 1 ? sampleStandardDeviation(values) : null;
  return { mean: mean(values), deviation, min, max, seeds: values.length };
}
