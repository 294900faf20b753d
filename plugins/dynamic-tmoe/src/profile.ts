// The drift pattern profiler (appendix B.3): which kind of expert the pool lacks.
import type { NdArray } from "@stratacast/core";
import { PATTERNS, type Pattern } from "./experts.js";

export type Profile = Readonly<Record<Pattern, number>>;

const STRONGEST_BINS = 3;
const THRESHOLDS: Profile = { trend: 0.4, seasonality: 0.3, fluctuation: 0.3 };

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** The mean scores of the sequences along the first axis (equations 12 to 14). A flat sequence scores 0 on all three. */
export function profileOf({ data, shape: [patches] }: NdArray): Profile {
  const sequences = data.length / patches;
  const along = (value: (patch: number) => number): number[] => Array.from({ length: patches }, (_, n) => value(n));
  const line = along((n) => n - (patches - 1) / 2);
  const waves = Array.from({ length: Math.floor(patches / 2) }, (_, index) =>
    [Math.cos, Math.sin].map((wave) => along((n) => wave((2 * Math.PI * (index + 1) * n) / patches))),
  );
  const sums = { trend: 0, seasonality: 0, fluctuation: 0 };
  for (let sequence = 0; sequence < sequences; sequence++) {
    const values = along((n) => data[n * sequences + sequence]);
    const level = total(values) / patches;
    // Every score is a ratio, so centring does all that standardising would.
    const centred = values.map((value) => value - level);
    const energy = dot(centred, centred);
    if (energy < 1e-16) continue;
    const power = waves.map(([cosine, sine]) => dot(centred, cosine) ** 2 + dot(centred, sine) ** 2);
    sums.trend += dot(centred, line) ** 2 / (energy * dot(line, line));
    sums.seasonality += total(power.toSorted((a, b) => b - a).slice(0, STRONGEST_BINS)) / total(power);
    sums.fluctuation += total(power.slice(Math.floor(patches / 4))) / total(power);
  }
  for (const pattern of PATTERNS) sums[pattern] /= sequences;
  return sums;
}

/** The first pattern over its threshold, or else the strongest. */
export function missingPattern(profile: Profile): Pattern {
  return (
    PATTERNS.find((pattern) => profile[pattern] > THRESHOLDS[pattern]) ??
    PATTERNS.reduce((best, pattern) => (profile[pattern] > profile[best] ? pattern : best))
  );
}
