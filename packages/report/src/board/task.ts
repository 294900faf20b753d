import type { BlockSums, RunRecord, ScoredRecord } from "@stratacast/core";
import { compareToLeader, type Gap } from "@stratacast/metrics";
import { sortBy } from "../collections.js";
import { gatherEntries } from "./entries.js";
import type { Entry, RankedEntry, StrataKind, StratumBoard, TaskBoard } from "./types.js";
import { wrapperEffects } from "./wrappers.js";

function gapsOf(entries: readonly Entry[], blocksOf: (run: ScoredRecord) => BlockSums): Gap[] {
  return entries.length
    ? compareToLeader(entries.map(({ model, runs }) => ({ name: model, runs: runs.map(blocksOf) })))
    : [];
}

function rank(entries: readonly Entry[]): RankedEntry[] {
  const sorted = sortBy(entries, (entry) => [entry.mse ?? Number.POSITIVE_INFINITY, entry.model]);
  const gaps = gapsOf(sorted, (run) => run.blocks);
  return sorted.map((entry) => ({
    ...entry,
    rank: 1 + sorted.findIndex((other) => other.mse === entry.mse),
    gap: gaps.find((gap) => gap.name === entry.model),
  }));
}

export function buildTask(
  title: string,
  records: readonly RunRecord[],
  names: ReadonlyMap<RunRecord, string>,
): TaskBoard {
  const entries = gatherEntries(records, names);
  const contenders = entries.filter((entry) => entry.record.configuration !== "paper");
  // The mean of the seeds that survived would flatter a model that sometimes diverges.
  const ranked = rank(contenders.filter((entry) => !entry.unscored.length));
  const scored = entries.flatMap((entry) => entry.runs).at(0);
  const strataOf = (kind: StrataKind): StratumBoard[] =>
    (scored?.[kind] ?? []).map(({ from, to, count, referenceMse }, index) => ({
      from,
      to,
      count,
      referenceMse,
      gaps: gapsOf(ranked, (run) => run[kind][index].blocks),
    }));
  return {
    title,
    record: records[0],
    scored,
    ranked,
    unranked: contenders.filter((entry) => entry.unscored.length),
    papers: entries.filter((entry) => entry.record.configuration === "paper"),
    strata: strataOf("strata"),
    priorStrata: strataOf("priorStrata"),
    wrappers: wrapperEffects(entries),
  };
}
