import type { PredictabilitySettings, WelchSetting } from "@stratacast/core";
import { LUR_GUARD } from "../spectral/coherence.js";
import { groupSize, Meter } from "../spectral/meter.js";
import { binsOf } from "../spectral/transform.js";
import { welchForLur } from "../spectral/welch.js";
import type { Layout } from "../test-data.js";
import { loadGroups } from "./groups.js";

/** The multiplications that LUR may cost a run, about a second's worth, before it reads only some windows. */
const LUR_BUDGET = 1e9;
/** Primes, and not 7, so that the windows read meet every phase of a day or a week. */
const STRIDES = [1, 11, 13, 17, 23, 37, 53, 79, 127, 191, 283, 431, 647, 971];

/** The half of LUR that no model changes, summed over the instances that LUR reads. */
export interface LinearPower {
  readonly welch: WelchSetting;
  /** LUR reads the windows whose number is a multiple of this. */
  readonly stride: number;
  /** [bins]: the power of the futures, and its part that is coherent with the histories (equation 11). */
  readonly power: Float64Array;
  readonly coherent: Float64Array;
}

export function measureLinearPower(
  layout: Layout,
  scp: WelchSetting,
  settings: PredictabilitySettings,
  p: Float64Array,
): LinearPower {
  const welch = welchForLur(scp, settings);
  const bins = binsOf(welch.segment);
  const cost = p.length * 2 * welch.segments * bins * bins;
  const stride = STRIDES.find((candidate) => cost / candidate <= LUR_BUDGET) ?? STRIDES[STRIDES.length - 1];
  // LUR is about linear structure, so it takes no nonlinear features.
  const meter = new Meter(welch, "univariate", groupSize(settings.variant, layout.channels), LUR_GUARD);
  const power = new Float64Array(bins);
  const coherent = new Float64Array(bins);
  for (const { series, instance } of loadGroups(layout, meter)) {
    for (let offset = 0; offset < series.windows; offset++) {
      if ((series.firstWindow + offset) % stride !== 0) continue;
      meter.readHistory(series.firstOrigin + offset);
      for (let channel = 0; channel < meter.channels; channel++) {
        if (Number.isNaN(p[instance(offset, channel)])) continue;
        meter.measure(channel, series.firstOrigin + offset);
        for (let f = 0; f < bins; f++) {
          power[f] += meter.coherence.power[f];
          coherent[f] += meter.coherence.coherent[f];
        }
      }
    }
  }
  return { welch, stride, power, coherent };
}
