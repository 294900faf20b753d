import type { RunRecord, ScoredRecord, Stratum, UnscoredRecord } from "@stratacast/core";
import type { compareAcrossTasks, Gap, Interval } from "@stratacast/metrics";
import type { Figure } from "../format.js";

export type StrataKind = "strata" | "priorStrata";

/** One model on one task, over all its seeds. */
export interface Entry {
  /** Unique within its task, and the same on every task for the same model. It carries the marks. */
  readonly model: string;
  /** Any of its records, for what they all share. */
  readonly record: RunRecord;
  /** One record per seed, in the order of the seeds. */
  readonly runs: readonly ScoredRecord[];
  readonly unscored: readonly UnscoredRecord[];
  /** Older records of the same seeds, which are left out. */
  readonly superseded: number;
  /** The mean over `runs`, and their standard deviation if there are several. */
  readonly mse: Figure;
  readonly deviation: Figure;
}

export interface RankedEntry extends Entry {
  /** From 1. Equal scores share a rank. */
  readonly rank: number;
  readonly gap?: Gap;
}

export interface StratumBoard extends Pick<Stratum, "from" | "to" | "count" | "referenceMse"> {
  /** Of the ranked models, best first. Empty for an empty stratum. */
  readonly gaps: readonly Gap[];
}

/** A wrapper against its bare backbone, on the seeds that both ran. */
export interface WrapperEffect {
  readonly model: string;
  readonly backbone: string;
  readonly seeds: number;
  readonly mse: number;
  readonly backboneMse: number;
  /** Of `mse - backboneMse`; null with too few blocks. */
  readonly interval: Interval | null;
}

/** Records that may be compared: one task, scored with one setting of predictability and strata. */
export interface TaskBoard {
  /** Unique within its board. */
  readonly title: string;
  /** Any of its records, for the task's identity. */
  readonly record: RunRecord;
  /** Any scored one, for the task's difficulty and reference scores. */
  readonly scored?: ScoredRecord;
  /** Best first. */
  readonly ranked: readonly RankedEntry[];
  /** Entries with a failed or skipped seed. */
  readonly unranked: readonly Entry[];
  /** Entries with a paper's own settings. */
  readonly papers: readonly Entry[];
  readonly strata: readonly StratumBoard[];
  readonly priorStrata: readonly StratumBoard[];
  readonly wrappers: readonly WrapperEffect[];
}

/** Standings over the tasks of one suite and track. Tasks are named by their titles. */
export interface Summary extends ReturnType<typeof compareAcrossTasks> {
  readonly title: string;
  readonly tasks: readonly string[];
  readonly datasets: readonly string[];
}

/** Everything that any output shows, as plain data. */
export interface Board {
  readonly summaries: readonly Summary[];
  readonly tasks: readonly TaskBoard[];
}
