import type { Diagnostics, PredictabilitySettings } from "@stratacast/core";
import type { InstanceDifficulty } from "../difficulty/difficulty.js";
import { range, ratio, rounded } from "../numbers.js";
import { type Coherence, createCoherence, LUR_GUARD } from "../spectral/coherence.js";
import { groupSize } from "../spectral/meter.js";
import { Stretch } from "../spectral/stretch.js";
import { SegmentTransform } from "../spectral/transform.js";

/** The Linear Utilization Ratio (equations 10 to 12, and 22 to 24 for many channels), as a ratio of sums. */
export class Utilisation {
  private readonly forecasts: readonly Stretch[];
  private readonly future: Stretch;
  private readonly coherence: Coherence;
  /** [bins]: the power of the futures that is coherent with the forecasts. */
  private readonly captured: Float64Array;

  constructor(
    private readonly difficulty: InstanceDifficulty,
    private readonly settings: PredictabilitySettings,
    private readonly channels: number,
  ) {
    const { welch } = difficulty.linearPower;
    const transform = new SegmentTransform(welch);
    const stretch = (): Stretch => new Stretch(transform, welch.hop, welch.future);
    this.forecasts = range(groupSize(settings.variant, channels)).map(stretch);
    this.future = stretch();
    this.coherence = createCoherence(this.forecasts, transform.bins, LUR_GUARD);
    this.captured = new Float64Array(transform.bins);
  }

  /** The window's [horizon, channels] start at `truth[truthAt]` and at `point[pointAt]`. */
  add(window: number, truth: Float64Array, truthAt: number, point: Float32Array, pointAt: number): void {
    const { channels, forecasts, future, coherence, captured, difficulty } = this;
    if (window % difficulty.linearPower.stride !== 0) return;
    for (let first = 0; first < channels; first += forecasts.length) {
      for (let c = 0; c < forecasts.length; c++) forecasts[c].read(point, pointAt + first + c, channels);
      coherence.prepare();
      for (let channel = first; channel < first + forecasts.length; channel++) {
        if (Number.isNaN(difficulty.p[window * channels + channel])) continue;
        future.read(truth, truthAt + channel, channels);
        coherence.explain(future);
        for (let f = 0; f < captured.length; f++) captured[f] += coherence.coherent[f];
      }
    }
  }

  summarise(): Pick<Diagnostics, "lur" | "lurStride" | "bands"> {
    const { welch, stride, power, coherent } = this.difficulty.linearPower;
    // Zero and the Nyquist frequency belong to no band. Each band is then at least one bin wide.
    const inner = range(Math.ceil(welch.segment / 2)).slice(1);
    const count = Math.min(this.settings.bands, inner.length);
    const over = (bins: readonly number[], spectrum: Float64Array): number =>
      bins.reduce((total, f) => total + spectrum[f], 0);
    const lurOver = (bins: readonly number[]): number | null => ratio(over(bins, this.captured), over(bins, coherent));
    const bands = range(count).map((band) => {
      const bins = inner.filter((f) => Math.floor((2 * f * count) / welch.segment) === band);
      return {
        from: rounded(band / count / 2),
        to: rounded((band + 1) / count / 2),
        energy: rounded(ratio(over(bins, power), over(inner, power))),
        lur: rounded(lurOver(bins)),
      };
    });
    return { lur: lurOver(inner), lurStride: stride, bands };
  }
}
