import type { ForecastInput, ImputationScores, NdArray } from "@stratacast/core";
import type { TestData } from "../test-data.js";
import { ErrorSums } from "./error-sums.js";

/**
 * Histories, [windows, lookback, channels], with a straight line across each gap. A gap at either end takes the
 * nearest value, and a channel with no value 0, which is the training mean.
 */
export function interpolate({ data, shape: [, lookback, channels] }: NdArray, mask: NdArray): Float64Array {
  const filled = new Float64Array(data.length);
  const size = lookback * channels;
  for (let start = 0; start < data.length; start += size) {
    for (let first = start; first < start + channels; first++) {
      let last = -1;
      let at = first;
      for (; at < start + size; at += channels) {
        if (mask.data[at] === 0) continue;
        const slope = last < 0 ? 0 : (data[at] - data[last]) / (at - last);
        for (let i = Math.max(first, last); i <= at; i += channels) filled[i] = data[at] - slope * (at - i);
        last = at;
      }
      if (last >= 0) for (let i = last; i < at; i += channels) filled[i] = data[last];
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
