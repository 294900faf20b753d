import type { Forecast, ForecastInput, Track, TrackScores } from "@stratacast/core";
import { ImputationErrors, OriginalErrors } from "@stratacast/metrics";
import type { TaskData } from "../run/data-cache.js";
import { testDataOf } from "../run/test-data.js";
import { frameScorer } from "./frames.js";

/** The scores that only some tasks have. */
export interface TrackScorer {
  add(input: ForecastInput, forecast: Forecast): void;
  finish(): Pick<TrackScores, "originalUnits" | "imputation" | "frames">;
}

export function trackScorer(track: Track, { dataset, prepared }: TaskData): TrackScorer {
  const hides = dataset.series.some(({ hidden }) => hidden);
  const original = track === "graph" ? new OriginalErrors(testDataOf(dataset, prepared)) : undefined;
  const imputation = hides ? new ImputationErrors(testDataOf(dataset, prepared)) : undefined;
  const frames = frameScorer(dataset, prepared);
  return {
    add(input, { point, reconstruction }) {
      original?.add(input, point);
      frames?.add(input, point);
      imputation?.add(input, reconstruction);
    },
    finish: () => ({ originalUnits: original?.finish(), imputation: imputation?.finish(), frames: frames?.finish() }),
  };
}
