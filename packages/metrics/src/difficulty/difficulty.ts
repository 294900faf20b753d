import {
  DEFAULT_PREDICTABILITY,
  type Predictability,
  type PredictabilitySettings,
  type SampleForecast,
  type WelchSetting,
} from "@stratacast/core";
import { binOf, meanOfPresent, range, rounded } from "../numbers.js";
import { groupSize, Meter } from "../spectral/meter.js";
import { chooseWelch } from "../spectral/welch.js";
import { type Layout, layOut, type TestData } from "../test-data.js";
import { noiseFloor, ShuffledPairs } from "./chance.js";
import { DriftDetector, NO_DRIFT } from "./drift.js";
import { type Group, loadGroups } from "./groups.js";
import { type LinearPower, measureLinearPower } from "./linear-power.js";
import { type Stratification, sortedPresent, stratify } from "./strata.js";

const HISTOGRAM_BINS = 20;
const SAMPLE_PERCENTILES = { low: 0.05, median: 0.5, high: 0.95 } as const;

/** Each array is [windows, channels], NaN where there is no figure. */
interface InstanceFigures {
  readonly p: Float64Array;
  readonly priorP: Float64Array;
  readonly mseLb: Float64Array;
  /** Of the future. */
  readonly variance: Float64Array;
}

export interface InstanceDifficulty extends InstanceFigures {
  /** [windows, channels]: 1 in a flagged shift, 0 outside one, -1 where that cannot be judged. */
  readonly flags: Int8Array;
  readonly strata: Stratification;
  readonly priorStrata: Stratification;
  readonly linearPower: LinearPower;
  /** The instances whose forecasts a record keeps. */
  readonly samples: readonly { readonly level: SampleForecast["level"]; readonly instance: number }[];
}

/** All that scoring needs and no model changes. It reads the test truth: never show it to a plugin. */
export interface Difficulty {
  readonly predictability: Predictability;
  /** Absent where the task has no P. */
  readonly instances?: InstanceDifficulty;
}

export function measureDifficulty(data: TestData, chosen: Partial<PredictabilitySettings> = {}): Difficulty {
  const given = Object.entries(chosen).filter(([, value]) => value !== undefined);
  const settings: PredictabilitySettings = { ...DEFAULT_PREDICTABILITY, ...Object.fromEntries(given) };
  const layout = layOut(data);
  const welch = chooseWelch({ ...data, channels: layout.channels }, settings);
  return typeof welch === "string" ? withoutP(layout, settings, welch) : withP(data, layout, settings, welch);
}

function withP(data: TestData, layout: Layout, settings: PredictabilitySettings, welch: WelchSetting): Difficulty {
  const count = layout.windows * layout.channels;
  const blank = (): Float64Array => new Float64Array(count).fill(Number.NaN);
  const figures = { p: blank(), priorP: blank(), mseLb: blank(), variance: blank() };
  const { p, priorP, mseLb } = figures;
  const meter = new Meter(welch, settings.variant, groupSize(settings.variant, layout.channels));
  const drift = new DriftDetector(layout, data.channels, p, settings.driftThreshold);
  const shuffled = new ShuffledPairs(count);
  for (const group of loadGroups(layout, meter)) {
    measureGroup(meter, group, figures);
    drift.add(meter, group);
    shuffled.add(meter, group);
  }

  const sorted = sortedPresent(p);
  if (sorted.length === 0) {
    return withoutP(layout, settings, "No window has a P: each lacks over a fifth of its history or of its future.");
  }
  const histogram = range(HISTOGRAM_BINS).fill(0);
  for (let i = 0; i < sorted.length; i++) histogram[binOf(sorted[i], HISTOGRAM_BINS)]++;
  const strata = stratify(p, layout.channels, settings);
  const priorStrata = stratify(priorP, layout.channels, settings);
  const samples = (["low", "median", "high"] as const).map((level) => ({
    level,
    instance: p.indexOf(sorted[Math.floor(SAMPLE_PERCENTILES[level] * sorted.length)]),
  }));
  return {
    predictability: {
      p: meanOfPresent(p),
      mseLb: meanOfPresent(mseLb),
      priorP: meanOfPresent(priorP),
      noiseFloor: rounded(noiseFloor(meter), 3),
      shuffledP: rounded(shuffled.mean(), 3),
      settings,
      welch,
      instances: count,
      withoutP: count - sorted.length,
      withoutPriorP: priorStrata.strata.reduce((left, stratum) => left - stratum.count, count),
      histogram,
      drift: drift.summarise(),
    },
    instances: {
      ...figures,
      flags: drift.flags,
      strata,
      priorStrata,
      linearPower: measureLinearPower(layout, welch, settings, p),
      samples,
    },
  };
}

/** The prior P of a window is the P of the pair whose future ends at its origin, so one sweep gives both. */
function measureGroup(meter: Meter, { series, instance }: Group, figures: InstanceFigures): void {
  const { history, future } = meter.welch;
  for (let offset = Math.max(-future, history - series.firstOrigin); offset < series.windows; offset++) {
    const isPrior = offset + future < series.windows;
    if (offset < 0 && !isPrior) continue;
    meter.readHistory(series.firstOrigin + offset);
    for (let channel = 0; channel < meter.channels; channel++) {
      meter.measure(channel, series.firstOrigin + offset);
      if (isPrior) figures.priorP[instance(offset + future, channel)] = meter.p;
      if (offset < 0 || Number.isNaN(meter.p)) continue;
      const at = instance(offset, channel);
      figures.p[at] = meter.p;
      figures.mseLb[at] = meter.mseLb;
      figures.variance[at] = meter.future.variance;
    }
  }
}

function withoutP(layout: Layout, settings: PredictabilitySettings, reason: string): Difficulty {
  const instances = layout.windows * layout.channels;
  return {
    predictability: {
      p: null,
      mseLb: null,
      priorP: null,
      noiseFloor: null,
      shuffledP: null,
      settings,
      welch: null,
      reason,
      instances,
      withoutP: instances,
      withoutPriorP: instances,
      histogram: [],
      drift: NO_DRIFT,
    },
  };
}
