import type { PredictabilitySettings, WelchSetting } from "@stratacast/core";
import { range } from "../numbers.js";
import { type Coherence, createCoherence, type Guard, SCP_GUARD } from "./coherence.js";
import { Signal, Stretch } from "./stretch.js";
import { SegmentTransform } from "./transform.js";
import { NONLINEAR_DEGREE } from "./welch.js";

/** A history or a future with a larger share of absent steps has no P. */
const MOST_ABSENT = 0.2;

/** How many channels are measured together: all of them if each explains the others, else one at a time. */
export function groupSize(variant: PredictabilitySettings["variant"], channels: number): number {
  return variant === "multivariate" ? channels : 1;
}

/**
 * Spectral Coherence Predictability (Feng et al., 2026) of a group of channels. It reuses its buffers: `load` the
 * channels, `readHistory`, then `measure` each channel's future and take the results from the fields.
 */
export class Meter {
  /** NaN where too much is absent. */
  p = Number.NaN;
  mseLb = Number.NaN;
  /** The spectra behind the last measure. */
  readonly coherence: Coherence;
  readonly future: Stretch;
  private readonly signals: readonly Signal[];
  private readonly histories: readonly Stretch[];
  private readonly powers: readonly Stretch[];
  private historyUsable = false;

  constructor(
    readonly welch: WelchSetting,
    variant: PredictabilitySettings["variant"],
    readonly channels: number,
    guard: Guard = SCP_GUARD,
  ) {
    const transform = new SegmentTransform(welch);
    const history = (): Stretch => new Stretch(transform, welch.hop, welch.history);
    this.signals = range(channels).map(() => new Signal(transform, welch.history + welch.future));
    this.histories = range(channels).map(history);
    this.powers = range(variant === "nonlinear" ? NONLINEAR_DEGREE - 1 : 0).map(history);
    this.future = new Stretch(transform, welch.hop, welch.future);
    this.coherence = createCoherence([...this.histories, ...this.powers], transform.bins, guard);
  }

  load(columns: readonly Float64Array[]): void {
    for (const [channel, signal] of this.signals.entries()) signal.load(columns[channel]);
  }

  /** Takes the history that ends just before this row. */
  readHistory(origin: number): void {
    const { histories, powers, signals } = this;
    const start = origin - this.welch.history;
    this.historyUsable = true;
    for (let channel = 0; channel < histories.length; channel++) {
      if (powers.length > 0) histories[channel].read(signals[channel].values, start);
      else histories[channel].readShared(signals[channel], start);
      this.historyUsable &&= isUsable(histories[channel]);
    }
    for (let k = 0; k < powers.length; k++) powers[k].readPower(histories[0], k + 2);
    this.coherence.prepare();
  }

  /** Measures the future of one channel of the group that starts at this row. */
  measure(channel: number, origin: number): void {
    const { future, coherence } = this;
    future.readShared(this.signals[channel], origin);
    coherence.explain(future);
    let power = 0;
    let coherent = 0;
    for (let f = 0; f < coherence.power.length; f++) {
      power += coherence.power[f];
      coherent += coherence.coherent[f];
    }
    // As in the code behind the paper's tables, and unlike its equation 8, the shift of the mean stays out of P.
    const shift = future.mean - this.histories[channel].mean;
    this.p = this.historyUsable && isUsable(future) ? coherent / Math.max(power, SCP_GUARD.floor) : Number.NaN;
    this.mseLb = (1 - this.p) * future.variance + shift * shift;
  }
}

function isUsable(stretch: Stretch): boolean {
  return stretch.absent <= MOST_ABSENT * stretch.length;
}
