import type { LabelledBatch, NdArray } from "@stratacast/core";
import { quantileSorted } from "simple-statistics";

/** Beyond this many residuals, evenly spaced windows stand for all, though never fewer than the second number. */
const MOST_RESIDUALS = 2 ** 23;
const LEAST_WINDOWS = 100;
/** A step with fewer residuals takes those of its channel's whole horizon. */
const LEAST_PER_STEP = 20;

/** Gives a point forecast quantiles: those of its errors on validation, for each step and channel. */
export class ResidualQuantiles {
  private readonly stride: number;
  private readonly kept: number;
  /** [horizon, channels, kept windows]; NaN where the target is absent. */
  private readonly residuals: Float32Array;
  /** [horizon, channels, levels] */
  private offsets?: Float64Array;

  constructor(
    private readonly levels: readonly number[],
    private readonly size: { readonly windows: number; readonly horizon: number; readonly channels: number },
  ) {
    const cells = size.horizon * size.channels;
    this.stride = Math.max(1, Math.ceil(size.windows / Math.max(LEAST_WINDOWS, MOST_RESIDUALS / cells)));
    this.kept = Math.ceil(size.windows / this.stride);
    this.residuals = new Float32Array(cells * this.kept).fill(Number.NaN);
  }

  /** Takes validation windows with their forecasts. */
  add({ ids, target, targetMask }: LabelledBatch, point: NdArray): void {
    const cells = this.size.horizon * this.size.channels;
    for (const [window, id] of ids.entries()) {
      if (id % this.stride !== 0) continue;
      for (let cell = 0, at = window * cells; cell < cells; cell++, at++) {
        if (targetMask?.data[at] === 0) continue;
        this.residuals[cell * this.kept + id / this.stride] = target.data[at] - point.data[at];
      }
    }
  }

  /** [windows, horizon, channels, levels]. A channel with no residual at all gets its point forecast at every level. */
  around(point: NdArray): NdArray {
    this.offsets ??= this.measure();
    const { offsets, levels } = this;
    const data = new Float32Array(point.data.length * levels.length);
    for (let at = 0; at < data.length; at++) {
      data[at] = point.data[Math.floor(at / levels.length)] + offsets[at % offsets.length];
    }
    return { data, shape: [...point.shape, levels.length] };
  }

  private measure(): Float64Array {
    const { levels, kept } = this;
    const { horizon, channels } = this.size;
    const quantilesOf = (values: readonly number[]): number[] => {
      const sorted = [...Float64Array.from(values).sort()];
      return levels.map((level) => (sorted.length > 0 ? quantileSorted(sorted, level) : 0));
    };
    const offsets = new Float64Array(horizon * channels * levels.length);
    for (let channel = 0; channel < channels; channel++) {
      const steps = Array.from({ length: horizon }, (_, step) => {
        const start = (step * channels + channel) * kept;
        return [...this.residuals.subarray(start, start + kept)].filter((value) => !Number.isNaN(value));
      });
      let pooled: number[] | undefined;
      for (const [step, own] of steps.entries()) {
        const isEnough = own.length >= LEAST_PER_STEP;
        if (!isEnough) pooled ??= quantilesOf(steps.flat());
        offsets.set(isEnough ? quantilesOf(own) : (pooled ?? []), (step * channels + channel) * levels.length);
      }
    }
    return offsets;
  }
}
