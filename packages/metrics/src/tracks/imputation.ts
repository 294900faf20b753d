import type { ForecastInput, ImputationScores, NdArray } from "@stratacast/core";
import { bridgeGaps } from "../bridge-gaps.js";
import type { TestData } from "../test-data.js";
import { ErrorSums } from "./error-sums.js";

/** Histories, [windows, lookback, channels], with a straight line across each gap. An empty channel is the training mean. */
function interpolate({ data, shape: [, lookback, channels] }: NdArray, mask: NdArray): Float64Array {
  const filled = new Float64Array(data.length);
  const line = new Float64Array(lookback);
  for (let start = 0; start < data.length; start += lookback * channels) {
    for (let first = start; first < start + channels; first++) {
      for (let step = 0, at = first; step < lookback; step++, at += channels) {
        line[step] = mask.data[at] === 0 ? Number.NaN : data[at];
      }
      bridgeGaps(line);
      for (let step = 0; step < lookback; step++) filled[first + step * channels] = line[step];
    }
  }
  return filled;
}

/** Scores reconstructions on the values that a history lacks but the data has: those hidden on purpose. */
export class ImputationErrors {
  private readonly model = new ErrorSums();
  private readonly reference = new ErrorSums();

  constructor(private readonly data: TestData) {}

  add({ history, mask, origins, series }: ForecastInput, reconstruction: NdArray | undefined): void {
    if (!mask) return;
    const [windows, lookback, channels] = history.shape;
    const size = lookback * channels;
    const lines = interpolate(history, mask);
    for (let window = 0; window < windows; window++) {
      const { values } = this.data.series[series[window]];
      const first = (origins[window] - lookback) * channels;
      for (let i = 0, at = window * size; i < size; i++, at++) {
        const truth = values[first + i];
        if (mask.data[at] !== 0 || Number.isNaN(truth)) continue;
        this.reference.add(lines[at] - truth);
        if (reconstruction) this.model.add(reconstruction.data[at] - truth);
      }
    }
  }

  /** Nothing, if no test history had a hidden value. */
  finish(): ImputationScores | undefined {
    const { model, reference } = this;
    if (model.count > 0 && model.count < reference.count) {
      throw new Error("It returned a reconstruction for some histories with gaps, but not for all.");
    }
    const means = reference.means();
    return means && { values: reference.count, model: model.means(), reference: means };
  }
}
