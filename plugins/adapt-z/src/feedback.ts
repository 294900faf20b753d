// Which windows an update learns from, and what was known when they were forecast.
import type { NdArray } from "@stratacast/core";
import type { Arrays } from "@stratacast/engine";
import type { Options } from "./options.js";

export interface Timing extends Pick<Options, "feedback" | "updateEvery" | "lag"> {
  readonly horizon: number;
}

/** The first of the `feedback` windows to learn from once `forecast` windows are forecast; nothing while too few are. */
export function firstOfFeedback({ horizon, feedback, lag }: Timing, forecast: number): number | undefined {
  const first = forecast - horizon - lag - feedback + 1;
  return first >= lag ? first : undefined;
}

export interface Feedback {
  /** The windows as one batch. */
  readonly batch: Arrays;
  /** The mean of the summaries with which they were forecast. */
  readonly summary: Float32Array;
}

/** Takes released windows in time order, and gives each update its batch. */
export class FeedbackQueue {
  private released = 0;
  private readonly windows: { readonly arrays: Arrays; readonly summary: Float32Array }[] = [];
  /** The summaries that a window still to be released may have been forecast with, oldest first. */
  private readonly summaries: { readonly fromWindow: number; readonly summary: Float32Array }[] = [];

  constructor(private readonly timing: Timing) {}

  /** The updates that a release makes due. `summary` is the one that has been in force since the last release. */
  take(batch: Arrays, summary: Float32Array): Feedback[] {
    const { horizon, feedback, updateEvery, lag } = this.timing;
    const { windows, summaries } = this;
    // The last release ended with window `released - 1`, and so came just before the forecast `horizon` later.
    summaries.push({ fromWindow: this.released === 0 ? 0 : this.released - 1 + horizon, summary: summary.slice() });
    const due: Feedback[] = [];
    for (let place = 0; place < batch.history.shape[0]; place++) {
      const window = this.released++;
      while (summaries[1]?.fromWindow <= window) summaries.shift();
      windows.push({ arrays: windowOf(batch, place), summary: summaries[0].summary });
      if (windows.length > feedback + lag) windows.shift();
      const forecast = window + horizon;
      if (forecast % updateEvery !== 0 || firstOfFeedback(this.timing, forecast) === undefined) continue;
      const chosen = windows.slice(0, feedback);
      due.push({
        batch: joined(chosen.map(({ arrays }) => arrays)),
        summary: summary.map((_, at) => chosen.reduce((sum, one) => sum + one.summary[at], 0) / feedback),
      });
    }
    return due;
  }
}

function windowOf(batch: Arrays, place: number): Arrays {
  const slice = ({ data, shape }: NdArray): NdArray => {
    const size = data.length / shape[0];
    return { data: data.slice(place * size, (place + 1) * size), shape: shape.with(0, 1) };
  };
  return Object.fromEntries(Object.entries(batch).map(([name, array]) => [name, slice(array)]));
}

function joined(windows: readonly Arrays[]): Arrays {
  const examples: Arrays = Object.assign({}, ...windows);
  const join = (name: string, { data: { length }, shape }: NdArray): NdArray => {
    // Only a mask can be absent from some releases, and there it means that all was observed.
    const data = new Float32Array(windows.length * length).fill(1);
    for (const [place, window] of windows.entries()) data.set(window[name]?.data ?? [], place * length);
    return { data, shape: shape.with(0, windows.length) };
  };
  return Object.fromEntries(Object.entries(examples).map(([name, example]) => [name, join(name, example)]));
}
