import { createRandom, type Random } from "@stratacast/core";
import { meanOfPresent, range } from "../numbers.js";
import type { Meter } from "../spectral/meter.js";
import type { Group } from "./groups.js";

/** Enough for a standard error of about 0.002 at any length. */
const NOISE_STEPS = 200_000;
const MOST_NOISE_PAIRS = 2000;
const SHUFFLED_INSTANCES = 4000;

/** Mean P of independent white noise: what the estimator reports when there is nothing to predict. */
export function noiseFloor(meter: Meter): number | null {
  const random = createRandom(0).fork("noise floor");
  const { history, future } = meter.welch;
  const pairs = Math.min(MOST_NOISE_PAIRS, Math.ceil(NOISE_STEPS / meter.channels / history));
  meter.load(range(meter.channels).map(() => new Float64Array(pairs * history + future).map(() => random.normal())));
  return meanOfPresent(range(pairs).flatMap((pair) => measurePair(meter, (pair + 1) * history, (pair + 1) * history)));
}

/** Mean P of test futures paired with random histories of their own channel: what periodicity alone gives. */
export class ShuffledPairs {
  private readonly random: Random = createRandom(0).fork("shuffled pairs");
  private readonly values: number[] = [];
  /** Every instance has the same chance of being drawn, so a group's fraction of a draw carries over to the next. */
  private owed = 0;

  constructor(private readonly instances: number) {}

  add(meter: Meter, { series }: Group): void {
    const { history, future } = meter.welch;
    const end = series.firstOrigin + series.windows;
    // A short test period has too few histories of its own, so the draw then reaches back before it.
    const earliest = Math.max(history, Math.min(series.firstOrigin, end - 4 * (history + future)));
    for (this.owed += (SHUFFLED_INSTANCES * series.windows) / this.instances; this.owed > 0; this.owed--) {
      const futureStart = series.firstOrigin + this.random.integer(series.windows);
      let historyEnd: number;
      // A history that held part of its future would be coherent with it for that reason alone.
      do historyEnd = earliest + this.random.integer(end - earliest);
      while (historyEnd > futureStart && historyEnd - history < futureStart + future);
      this.values.push(...measurePair(meter, historyEnd, futureStart));
    }
  }

  mean(): number | null {
    return meanOfPresent(this.values);
  }
}

/** P of each channel that the meter holds. */
export function measurePair(meter: Meter, historyEnd: number, futureStart: number): number[] {
  meter.readHistory(historyEnd);
  return range(meter.channels).map((channel) => {
    meter.measure(channel, futureStart);
    return meter.p;
  });
}
