import type { Diagnostics } from "@stratacast/core";
import { ratio } from "../numbers.js";

/** The constants of the paper's code. */
const LEAST_VARIANCE = 0.01;
const VARIANCE_GUARD = 1e-6;

/** How a model's errors follow the difficulty of instances: NMSE, and R by Welford's running co-moments. */
export class Alignment {
  private count = 0;
  private meanError = 0;
  private meanReference = 0;
  private errorSquares = 0;
  private referenceSquares = 0;
  private products = 0;
  private normalised = 0;
  private normalisedCount = 0;

  add(mse: number, mseLb: number, variance: number): void {
    this.count++;
    const error = mse - this.meanError;
    const reference = mseLb - this.meanReference;
    this.meanError += error / this.count;
    this.meanReference += reference / this.count;
    this.errorSquares += error * (mse - this.meanError);
    this.referenceSquares += reference * (mseLb - this.meanReference);
    this.products += error * (mseLb - this.meanReference);
    if (variance >= LEAST_VARIANCE) {
      this.normalised += mse / (variance + VARIANCE_GUARD);
      this.normalisedCount++;
    }
  }

  summarise(): Pick<Diagnostics, "nmse" | "undefinedNmse" | "r"> {
    return {
      nmse: ratio(this.normalised, this.normalisedCount),
      undefinedNmse: this.count - this.normalisedCount,
      r: ratio(this.products, Math.sqrt(this.errorSquares * this.referenceSquares)),
    };
  }
}
