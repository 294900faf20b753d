import type { Errors, ForecastInput, NdArray } from "@stratacast/core";
import type { TestData } from "../test-data.js";
import { ErrorSums } from "./error-sums.js";

/** Unscaled errors, pooled over channels. They mean something only where the channels share a unit. */
export class OriginalErrors {
  private readonly sums = new ErrorSums();

  constructor(private readonly data: TestData) {}

  add({ origins, series }: ForecastInput, point: NdArray): void {
    const [windows, horizon, channels] = point.shape;
    const size = horizon * channels;
    for (let window = 0; window < windows; window++) {
      const { values, deviation } = this.data.series[series[window]];
      for (let i = 0; i < size; i++) {
        const truth = values[origins[window] * channels + i];
        if (!Number.isNaN(truth)) this.sums.add((point.data[window * size + i] - truth) * deviation[i % channels]);
      }
    }
  }

  finish(): Errors | undefined {
    return this.sums.means();
  }
}
