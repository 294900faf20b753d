import { skill } from "@stratacast/metrics";
import { stringify } from "csv-stringify/sync";
import { allEntries, overridesOf } from "./board/entries.js";
import type { Board, Entry, StrataKind, TaskBoard } from "./board/types.js";
import { meanOf, unique } from "./collections.js";
import { FRAME_SCORES } from "./content/frame-tables.js";
import {
  COSTS,
  FURTHER_SCORES,
  IMPUTATION_SCORES,
  MAIN_SCORES,
  ORIGINAL_MAE,
  QUANTILE_SCORES,
  skillOf,
  stratumMse,
} from "./content/scores.js";
import { printable } from "./format.js";

/** Rises if a column is removed or changes its meaning. New columns may appear without that. */
const CSV_FORMAT = 1;
const STRATA = 5;

type Fields = Record<string, string | number | null | undefined>;

function strataFields(task: TaskBoard, entry: Entry, kind: StrataKind, prefix: string): Fields {
  const fields = Array.from({ length: STRATA }, (_, index) => {
    const stratum = task[kind].at(index);
    const mse = stratumMse(entry, kind, index);
    return Object.entries({
      from: stratum?.from,
      to: stratum?.to,
      count: stratum?.count,
      mse,
      skill: skill(mse, stratum?.referenceMse ?? null),
      verdict: stratum?.gaps.find((gap) => gap.name === entry.model)?.verdict,
    }).map(([name, value]) => [`${prefix}${index + 1}_${name}`, value]);
  });
  return Object.fromEntries(fields.flat());
}

function row(task: TaskBoard, entry: Entry): Fields {
  const { record, runs, unscored } = entry;
  const ranked = task.ranked.find((candidate) => candidate === entry);
  const predictability = task.scored?.predictability;
  const measures = [
    ...MAIN_SCORES,
    ...FURTHER_SCORES,
    ORIGINAL_MAE,
    ...QUANTILE_SCORES,
    ...IMPUTATION_SCORES,
    ...FRAME_SCORES,
    ...COSTS,
  ].map(({ name, of }) => [name, meanOf(runs, of)]);
  return {
    format: CSV_FORMAT,
    task: task.title,
    task_id: record.taskId,
    track: record.track,
    dataset: record.dataset,
    lookback: record.lookback,
    horizon: record.horizon,
    windows: record.windows,
    model: entry.model,
    plugin: record.plugin,
    configuration: record.configuration,
    options: overridesOf(record).join(" "),
    fidelity: record.fidelity,
    status: runs.length && unscored.length ? "partial" : record.status,
    error: unique(unscored.map((run) => run.error)).join(" "),
    seeds: runs.length,
    rank: ranked?.rank,
    ...Object.fromEntries(measures),
    quantile_levels: runs[0]?.quantiles?.levels.join(" "),
    quantile_source: runs[0]?.quantiles?.source,
    mse_deviation: entry.deviation,
    published_mse: record.published?.mse,
    reference_mse: task.scored?.reference.mse,
    skill: skillOf(entry),
    gap_low: ranked?.gap?.interval?.low,
    gap_high: ranked?.gap?.interval?.high,
    verdict: ranked?.gap?.verdict,
    p: predictability?.p,
    mse_lb: predictability?.mseLb,
    welch: predictability?.welch?.name,
    ...strataFields(task, entry, "strata", "stratum"),
    ...strataFields(task, entry, "priorStrata", "prior_stratum"),
  };
}

/** One row for each model on each task, unrounded. */
export function renderCsv(board: Board): string {
  const rows = board.tasks.flatMap((task) => allEntries(task).map((entry) => row(task, entry)));
  return stringify(rows, { header: true, cast: { string: inertText } });
}

/**
 * The apostrophe keeps a spreadsheet from running a name as a formula. The library's own `escape_formulas` would put
 * one before negative numbers too.
 */
export function inertText(text: string): string {
  return printable(text).replace(/^(?=\s*[=+@-])/, "'");
}
