import type { Predictability, PredictabilitySettings } from "@stratacast/core";
import { describeWelch, type Gap } from "@stratacast/metrics";
import { allEntries, overridesOf } from "../board/entries.js";
import { describeCovariates } from "../board/titles.js";
import type { Entry, StratumBoard, TaskBoard } from "../board/types.js";
import { groupBy, unique } from "../collections.js";
import { count, counted, fixed, listed, percent, score } from "../format.js";

export function stratumLabel(task: TaskBoard, stratum: StratumBoard): string {
  return edgesLabel(task.scored?.predictability.settings, stratum);
}

export function edgesLabel(
  settings: PredictabilitySettings | undefined,
  { from, to }: Pick<StratumBoard, "from" | "to">,
): string {
  // Within each channel the edges are shares of that channel's own range or instances, not values of P.
  if (settings?.strataScope === "channel") return `${fixed(100 * from, 0)}–${percent(to, 0)}`;
  const decimals = settings?.strata === "quantile" ? 2 : 1;
  return `${fixed(from, decimals)}–${fixed(to, decimals)}`;
}

/** The size of a task and how predictable it is. */
export function describeTask({ record, scored }: TaskBoard): string {
  const difficulty = describeDifficulty({ ...record, channels: record.columns.targets.length }, scored?.predictability);
  const { past, known, static: fixedColumns } = record.columns;
  const releaseEvery = record.trackSettings?.releaseEvery;
  return [
    difficulty,
    (past ?? known ?? fixedColumns) && `Covariates: ${describeCovariates(record)}.`,
    releaseEvery && `Targets are released after every ${releaseEvery > 1 ? `${releaseEvery} windows` : "window"}.`,
    scored?.reference.period === 1 && "No season fits the lookback, so skill is against naive.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function describeDifficulty(
  { windows, series, channels }: Readonly<Record<"windows" | "series" | "channels", number>>,
  predictability?: Predictability,
): string {
  const source = series > 1 ? ` from ${count(series)} series` : "";
  const size = `${counted(windows, "test window")}${source}, ${counted(channels, "channel")}.`;
  if (!predictability) return size;
  const { p, noiseFloor, shuffledP, mseLb, reason } = predictability;
  if (p === null) return `${size} No strata. ${reason ?? ""}`.trim();
  const floors = `white noise ${fixed(noiseFloor, 3)}, shuffled pairs ${fixed(shuffledP, 3)}`;
  return `${size} Mean P ${fixed(p, 3)} (${floors}); MSE_lb ${score(mseLb)}.`;
}

/** Who leads, claiming no more than the intervals support. */
export function describeLead([leader, ...others]: readonly Gap[]): string {
  const named = (verdict: Gap["verdict"]): string[] =>
    others.filter((gap) => gap.verdict === verdict).map((gap) => gap.name);
  const [tied, untested] = [named("tied"), named("too few blocks")];
  if (!tied.length && !untested.length) return `${leader.name} leads`;
  if (untested.length === others.length)
    return `${leader.name} has the least error, on too few blocks to call it a lead`;
  const doubts = [
    tied.length ? `is tied with ${listed(tied)}` : "",
    untested.length ? `cannot be tested against ${listed(untested)}` : "",
  ];
  return `${leader.name} has the least error but ${doubts.filter(Boolean).join(" and ")}`;
}

/** Who leads at low and at high predictability. This is advice, so it rests on the prior strata alone. */
export function describeLeaders(task: TaskBoard): string | undefined {
  const contested = task.priorStrata.filter(({ gaps }) => gaps.length > 1);
  // The outermost strata may hold a handful of instances; those that can be tested say more.
  const tested = contested.filter(({ gaps }) => gaps.some((gap) => gap.interval));
  const strata = tested.length > 1 ? tested : contested;
  if (!strata.length) return undefined;
  const at = (level: string, stratum: StratumBoard): string =>
    `${level} (prior P ${stratumLabel(task, stratum)}), ${describeLead(stratum.gaps)}.`;
  if (strata.length === 1) return at("In the only stratum with instances", strata[0]);
  return `${at("At low predictability", strata[0])} ${at("At high predictability", strata[strata.length - 1])}`;
}

function entryNotes(entry: Entry): string[] {
  const { record, unscored, superseded } = entry;
  const options = overridesOf(record).join(", ") || "the default options";
  const candidates = record.tuning
    ? `, the best of ${counted(record.tuning.candidates.length, "candidate")} on validation`
    : "";
  return [
    ...groupBy(unscored, (run) => run.status + run.error).map((runs) => {
      const seeds = runs.length > 1 || entry.runs.length ? ` (seed ${runs.map((run) => run.seed).join(", ")})` : "";
      return `${runs[0].status}${seeds}: ${runs[0].error}`;
    }),
    record.configuration === "custom" || record.configuration === "tuned" ? `ran with ${options}${candidates}.` : "",
    record.imported ? `was scored from ${record.imported.file}, and could not be audited for look-ahead.` : "",
    record.pretrainedOn?.length ? `was pretrained on ${record.pretrainedOn.join(", ")}.` : "",
    superseded ? `repeats a seed: only the latest run counts, not the ${counted(superseded, "older record")}.` : "",
  ]
    .filter(Boolean)
    .map((note) => `${entry.model} ${note}`);
}

/** What a reader must know of single rows: failures, changed options and the like. */
export function taskNotes(task: TaskBoard): string[] {
  return allEntries(task).flatMap(entryNotes);
}

/** The warnings of all runs, each once. */
export function taskWarnings(task: TaskBoard): string[] {
  const entries = allEntries(task);
  const warned = entries.flatMap(({ model, runs, unscored }) =>
    unique([...runs, ...unscored].flatMap((run) => run.warnings)).map((warning) => ({ model, warning })),
  );
  return groupBy(warned, ({ warning }) => warning).map((same) => {
    const who = same.length === entries.length ? "" : ` (${listed(same.map(({ model }) => model))})`;
    return `Warning${who}: ${same[0].warning}`;
  });
}

/** Exactly what was asked and how it was scored. */
export function describeProtocol(task: TaskBoard): string[] {
  const { record, scored } = task;
  const { train, validation, test } = record.split;
  const lines = [
    `Protocol ${record.protocol}, ${record.track} track, task ${record.taskId.slice(0, 12)}, data ${record.dataHash.slice(0, 12)}.`,
    `Rows in time order: ${count(train)} to train, ${count(validation)} to validate, ${count(test)} to test.`,
  ];
  if (!scored) return lines;
  const { reference, predictability, valueCounts } = scored;
  const { settings, welch, instances, withoutP, withoutPriorP } = predictability;
  const season =
    reference.period > 1 ? `repeats the last ${reference.period} steps` : "is naive here: no season fits the lookback";
  const bins = `equal ${settings.strata === "width" ? "width" : "count"}${settings.strataScope === "channel" ? " within each channel" : ""}`;
  const undefinedTerms = allEntries(task).flatMap(({ model, runs }) => {
    const most = Math.max(0, ...runs.map((run) => run.valueCounts.undefinedSmape));
    return most ? [`${count(most)} for ${model}`] : [];
  });
  return [
    ...lines,
    `Seasonal naive ${season}. Its MSE is ${score(reference.mse)}.`,
    welch ? `Welch setting ${describeWelch(predictability)}. Strata are of ${bins}.` : "",
    welch && withoutP + withoutPriorP
      ? `Of ${counted(instances, "instance")}, ${count(withoutP)} have no P and ${count(withoutPriorP)} no prior P.`
      : "",
    valueCounts.absent ? `${counted(valueCounts.absent, "target value")} absent from the data, and in no score.` : "",
    valueCounts.undefinedMase ? `MASE leaves out ${counted(valueCounts.undefinedMase, "undefined term")}.` : "",
    valueCounts.undefinedWape ? `WAPE leaves out ${counted(valueCounts.undefinedWape, "undefined term")}.` : "",
    undefinedTerms.length ? `sMAPE leaves out undefined terms: ${undefinedTerms.join("; ")}.` : "",
  ].filter(Boolean);
}
