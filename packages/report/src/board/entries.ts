import type { Json, RunRecord } from "@stratacast/core";
import { seedSpread } from "@stratacast/metrics";
import { canonical, groupBy, sortBy, unique } from "../collections.js";
import type { Entry, TaskBoard } from "./types.js";

/** A value as it is typed after `--set plugin.option=`. */
const typed = (value: Json): string => (typeof value === "string" ? value : canonical(value));

/** Each option that differs from its default, as `plugin.option=value`. */
export function overridesOf(record: RunRecord): string[] {
  return Object.entries(record.overrides ?? {})
    .flatMap(([plugin, options]) => Object.entries(options).map(([name, value]) => `${plugin}.${name}=${typed(value)}`))
    .sort();
}

function label(record: RunRecord, details: readonly string[] = []): string {
  const marks = [
    record.configuration === "default" ? "" : record.configuration,
    record.imported ? "imported, unaudited" : "",
  ];
  const brackets = [...marks, ...details].filter(Boolean).join(", ");
  return `${record.plugin}${record.variant ? ` (${record.variant})` : ""}${brackets ? ` [${brackets}]` : ""}`;
}

/** What makes two models of one label different. Tuned and paper options are not here: they change with the task. */
const DISTINCTIONS: readonly ((record: RunRecord) => string)[] = [
  (record) => (record.configuration === "custom" ? overridesOf(record).join(" ").replace(`${record.plugin}.`, "") : ""),
  (record) => `v${record.pluginVersion}`,
  (record) => record.pluginSource ?? "",
];

/** Names each record's model, saying no more than it takes to tell it from the others. */
export function modelNames(records: readonly RunRecord[]): Map<RunRecord, string> {
  return new Map(
    groupBy(records, (record) => label(record)).flatMap((alike) => {
      const needed = DISTINCTIONS.filter((distinction) => unique(alike.map(distinction)).length > 1);
      const details = (record: RunRecord): string[] => needed.map((distinction) => distinction(record));
      return alike.map((record) => [record, label(record, details(record))] as const);
    }),
  );
}

function gatherSeeds(model: string, records: readonly RunRecord[]): Entry {
  // A seed run twice, say on two backends, is still one seed: counting both would shrink the spread.
  const latest = groupBy(
    sortBy(records, (record) => [record.seed, record.finishedAt]),
    (record) => String(record.seed),
  ).map((repeats) => repeats[repeats.length - 1]);
  const runs = latest.filter((record) => record.status === "ok");
  const spread = runs.length ? seedSpread(runs.map((run) => run.metrics.mse)) : undefined;
  return {
    model,
    record: runs[0] ?? latest[0],
    runs,
    unscored: latest.filter((record) => record.status !== "ok"),
    superseded: records.length - latest.length,
    mse: spread?.mean ?? null,
    deviation: spread?.deviation ?? null,
  };
}

/** The entries of one task. Runs count as seeds of one entry only if all their options agree. */
export function gatherEntries(records: readonly RunRecord[], names: ReadonlyMap<RunRecord, string>): Entry[] {
  const nameOf = (record: RunRecord): string => names.get(record) ?? record.plugin;
  const optionsOf = (record: RunRecord): string => canonical([record.options, record.configuration]);
  const sorted = sortBy(records, (record) => [nameOf(record), optionsOf(record)]);
  return groupBy(sorted, nameOf).flatMap((named) =>
    groupBy(named, optionsOf).map((seeds, index, all) =>
      gatherSeeds(all.length > 1 ? `${nameOf(seeds[0])} #${index + 1}` : nameOf(seeds[0]), seeds),
    ),
  );
}

export function allEntries(task: TaskBoard): Entry[] {
  return [...task.ranked, ...task.unranked, ...task.papers];
}
