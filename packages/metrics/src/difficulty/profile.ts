import type { Predictability, Stratum } from "@stratacast/core";
import { meanOfPresent, ratio } from "../numbers.js";
import { layOut, type TestData } from "../test-data.js";
import type { Difficulty } from "./difficulty.js";

/** Means over one channel's instances. */
export interface ChannelDifficulty {
  readonly channel: string;
  readonly p: number | null;
  readonly priorP: number | null;
  readonly mseLb: number | null;
  /** The share that lies in a flagged shift. */
  readonly flagged: number | null;
}

/** What can be said of a task with no model at all. Plain JSON. */
export interface DifficultyProfile {
  readonly windows: number;
  readonly predictability: Predictability;
  readonly strata: readonly Pick<Stratum, "from" | "to" | "count" | "p">[];
  readonly priorStrata: DifficultyProfile["strata"];
  readonly byChannel: readonly ChannelDifficulty[];
}

export function profileDifficulty(data: TestData, { predictability, instances }: Difficulty): DifficultyProfile {
  const { channels, windows } = layOut(data);
  const byChannel = data.channels.map((channel, first) => {
    const meanOf = (values: ArrayLike<number> = []): number | null => meanOfPresent(values, first, channels);
    const flags = instances?.flags ?? [];
    let judged = 0;
    let flagged = 0;
    for (let i = first; i < flags.length; i += channels) {
      if (flags[i] >= 0) judged++;
      if (flags[i] > 0) flagged++;
    }
    const figures = { p: meanOf(instances?.p), priorP: meanOf(instances?.priorP), mseLb: meanOf(instances?.mseLb) };
    return { channel, ...figures, flagged: ratio(flagged, judged) };
  });
  const [strata, priorStrata] = [instances?.strata.strata ?? [], instances?.priorStrata.strata ?? []];
  return { windows, predictability, strata, priorStrata, byChannel };
}

/** One channel of one window. A figure is null where the instance has none. */
export interface InstanceProfile {
  readonly series: number;
  /** The row of the series at which the future starts. */
  readonly origin: number;
  readonly channel: string;
  readonly p: number | null;
  readonly priorP: number | null;
  readonly mseLb: number | null;
  readonly variance: number | null;
  /** From 1, lowest P first. */
  readonly stratum: number | null;
  readonly priorStratum: number | null;
  readonly flagged: boolean | null;
}

/** Every instance, by series, then window, then channel. */
export function* profileInstances(data: TestData, { instances }: Difficulty): Generator<InstanceProfile> {
  let at = 0;
  const figure = (values?: Float64Array): number | null => (!values || Number.isNaN(values[at]) ? null : values[at]);
  const stratum = (index?: Int8Array): number | null => (!index || index[at] < 0 ? null : index[at] + 1);
  for (const { index, firstOrigin, windows } of layOut(data).series) {
    for (let origin = firstOrigin; origin < firstOrigin + windows; origin++) {
      for (const channel of data.channels) {
        yield {
          series: index,
          origin,
          channel,
          p: figure(instances?.p),
          priorP: figure(instances?.priorP),
          mseLb: figure(instances?.mseLb),
          variance: figure(instances?.variance),
          stratum: stratum(instances?.strata.index),
          priorStratum: stratum(instances?.priorStrata.index),
          flagged: !instances || instances.flags[at] < 0 ? null : instances.flags[at] > 0,
        };
        at++;
      }
    }
  }
}
