import type { Drift, Shift } from "@stratacast/core";
import { mean, sampleStandardDeviation } from "simple-statistics";
import { groupsOf, meanOfPresent, ratio, rounded, spreadEvenly } from "../numbers.js";
import type { Meter } from "../spectral/meter.js";
import { forEachWindow, type Layout } from "../test-data.js";
import { measurePair } from "./chance.js";
import type { Group } from "./groups.js";

const MOST_STRETCHES = 48;
const MOST_SHIFTS = 8;
const TRAINING_PAIRS = 128;
const FEWEST_TRAINING_PAIRS = 8;
/** Keeps rounding errors from being flagged where P never varied in training. */
const LEAST_DEVIATION = 1e-6;

export const NO_DRIFT: Drift = { from: [], p: [], flagged: [], trainingP: null, shiftCount: 0, shifts: [] };

/** The stretches into which the test period is cut. */
export function driftStretches(layout: Layout): ReturnType<typeof groupsOf> {
  return groupsOf(layout.span, MOST_STRETCHES);
}

/** Equation 35, channel by channel, with the training rows as the reference period. */
export class DriftDetector {
  /** Per instance: 1 if flagged, 0 if not, -1 if it has no P or its channel no reference. */
  readonly flags: Int8Array;
  private readonly shifts: Shift[] = [];
  private readonly trainingMeans: number[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly channels: readonly string[],
    private readonly p: Float64Array,
    private readonly threshold: number,
  ) {
    this.flags = new Int8Array(p.length).fill(-1);
  }

  /** Call once `p` is filled in for the group. */
  add(meter: Meter, group: Group): void {
    const { history, future } = meter.welch;
    const origins = spreadEvenly(Math.max(0, group.series.trainRows - history - future + 1), TRAINING_PAIRS);
    const training = origins.map((origin) => measurePair(meter, history + origin, history + origin));
    for (let channel = 0; channel < meter.channels; channel++) {
      const usual = training.map((pair) => pair[channel]).filter((p) => !Number.isNaN(p));
      if (usual.length >= FEWEST_TRAINING_PAIRS) this.flag(group, channel, mean(usual), sampleStandardDeviation(usual));
    }
  }

  private flag(group: Group, channel: number, trainingP: number, deviation: number): void {
    const { series } = group;
    const limit = this.threshold * Math.max(deviation, LEAST_DEVIATION);
    this.trainingMeans.push(trainingP);
    let windows = 0;
    let total = 0;
    // One step past the end closes a shift that lasts to the last window.
    for (let offset = 0; offset <= series.windows; offset++) {
      const instance = group.instance(offset, channel);
      const p = offset < series.windows ? this.p[instance] : Number.NaN;
      const flagged = Math.abs(p - trainingP) > limit;
      if (!Number.isNaN(p)) this.flags[instance] = Number(flagged);
      if (flagged) {
        windows++;
        total += p;
      } else if (windows > 0) {
        this.shifts.push({
          series: series.index,
          channel: this.channels[group.firstChannel + channel],
          origin: series.firstOrigin + offset - windows,
          position: series.position + offset - windows,
          windows,
          p: rounded(total / windows, 4),
          trainingP: rounded(trainingP, 4),
        });
        windows = total = 0;
      }
    }
  }

  summarise(): Drift {
    const { layout, flags, p } = this;
    const { size, starts } = driftStretches(layout);
    const sums = starts.map(() => ({ p: 0, measured: 0, flagged: 0, judged: 0 }));
    forEachWindow(layout, (window, series, offset) => {
      const sum = sums[Math.floor((series.position + offset) / size)];
      for (let i = window * layout.channels; i < (window + 1) * layout.channels; i++) {
        if (Number.isNaN(p[i])) continue;
        sum.p += p[i];
        sum.measured++;
        if (flags[i] >= 0) sum.judged++;
        if (flags[i] > 0) sum.flagged++;
      }
    });
    const longest = this.shifts.toSorted((a, b) => b.windows - a.windows).slice(0, MOST_SHIFTS);
    return {
      from: starts,
      p: sums.map((sum) => rounded(ratio(sum.p, sum.measured), 4)),
      flagged: sums.map((sum) => rounded(ratio(sum.flagged, sum.judged), 3)),
      trainingP: rounded(meanOfPresent(this.trainingMeans), 4),
      shiftCount: this.shifts.length,
      shifts: longest.sort((a, b) => a.position - b.position),
    };
  }
}
