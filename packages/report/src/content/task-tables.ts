import type { Gap } from "@stratacast/metrics";
import { skill } from "@stratacast/metrics";
import { allEntries } from "../board/entries.js";
import type { Entry, RankedEntry, StrataKind, StratumBoard, TaskBoard, WrapperEffect } from "../board/types.js";
import { groupBy, meanOf, sortBy, unique } from "../collections.js";
import { count, difference, percent, range, score, signedPercent } from "../format.js";
import { frameTables } from "./frame-tables.js";
import {
  COSTS,
  FIT_TIME,
  FURTHER_SCORES,
  IMPUTATION_SCORES,
  MAIN_SCORES,
  measureColumn,
  ORIGINAL_MAE,
  QUANTILE_SCORES,
  skillOf,
  stratumMse,
} from "./scores.js";
import { stratumLabel } from "./sentences.js";
import { type Cell, type Column, figure, type Mark, MODEL_COLUMN, type Table, tabulate, words } from "./table.js";
import { imputationTable, learningColumn, variableTables } from "./track-tables.js";

type Row = Entry & Partial<RankedEntry>;

const MARKS: Record<Gap["verdict"], Mark | undefined> = {
  leader: "best",
  tied: "tied",
  "too few blocks": "untested",
  behind: undefined,
};

/** A lone model is not the best of anything. */
const markOf = (gap: Gap | undefined, task: TaskBoard): Mark | undefined =>
  gap && task.ranked.length > 1 ? MARKS[gap.verdict] : undefined;

function mseCell(entry: Entry): Cell | undefined {
  if (entry.mse === null) return words(entry.unscored.some((run) => run.status === "failed") ? "failed" : "skipped");
  const aside = entry.deviation ? `± ${entry.deviation.toFixed(4)}` : undefined;
  return { text: score(entry.mse), value: entry.mse, aside };
}

function gapCell({ gap }: Row): Cell | undefined {
  if (!gap || gap.verdict === "leader") return undefined;
  return { text: gap.interval ? range(gap.interval, difference) : "too few blocks", value: gap.gap };
}

const SEEDS_COLUMN: Column<Entry> = {
  label: "Seeds",
  cell: ({ runs, unscored }) => ({
    text: unscored.length ? `${runs.length} of ${runs.length + unscored.length}` : String(runs.length),
    value: runs.length,
  }),
};

function rankingTable(task: TaskBoard): Table[] {
  return tabulate<Row>(
    { title: "Ranking" },
    [
      { label: "#", cell: ({ rank }) => figure(rank, String) },
      MODEL_COLUMN,
      {
        label: "MSE",
        cell: (row) => {
          const cell = mseCell(row);
          return cell && { ...cell, mark: markOf(row.gap, task) };
        },
      },
      ...MAIN_SCORES.filter(({ name }) => name !== "mse").map(measureColumn),
      measureColumn(ORIGINAL_MAE),
      learningColumn,
      { label: "Skill", cell: (row) => figure(skillOf(row), signedPercent) },
      { label: "Gap to leader, 95%", cell: gapCell },
      SEEDS_COLUMN,
      measureColumn(FIT_TIME),
      { label: "Fidelity", words: true, detail: true, cell: ({ record }) => words(record.fidelity) },
    ],
    [...task.ranked, ...task.unranked],
  );
}

const STRATA_KINDS: Record<StrataKind, { readonly name: string; readonly note: string }> = {
  strata: {
    name: "P",
    note: "P of each window's own history and future. It explains a result afterwards, and cannot guide a choice.",
  },
  priorStrata: {
    name: "prior P",
    note: "P of the last history and future seen before the forecast. It is known in time to choose a model.",
  },
};

function strataTable(
  task: TaskBoard,
  kind: StrataKind,
  about: Pick<Table, "title" | "note" | "detail">,
  cell: (entry: Entry, stratum: StratumBoard, index: number) => Cell | undefined,
  footer: readonly (readonly (Cell | undefined)[])[] = [],
): Table[] {
  const strata = task[kind];
  if (!strata.some((stratum) => stratum.count)) return [];
  const columns = strata.map(
    (stratum, index): Column<Entry> => ({
      label: stratumLabel(task, stratum),
      cell: (entry) => cell(entry, stratum, index),
    }),
  );
  // With no ranking to keep them out of, a paper's settings get their strata shown.
  const entries = task.ranked.length ? task.ranked : task.papers.filter((entry) => entry.runs.length);
  const counts = [words("Instances"), ...strata.map((stratum) => figure(stratum.count, count))];
  return tabulate(about, [MODEL_COLUMN, ...columns], entries, [...footer, counts]);
}

function strataMseTable(task: TaskBoard, kind: StrataKind): Table[] {
  const { name, note } = STRATA_KINDS[kind];
  const reference = [words("Seasonal naive"), ...task[kind].map((stratum) => figure(stratum.referenceMse, score))];
  const referenceRan = task.ranked.some((entry) => entry.model === "seasonal-naive");
  const cell = (entry: Entry, { gaps }: StratumBoard, index: number): Cell | undefined => {
    const mse = figure(stratumMse(entry, kind, index), score);
    const gap = gaps.find((candidate) => candidate.name === entry.model);
    return mse && { ...mse, mark: markOf(gap, task) };
  };
  return strataTable(task, kind, { title: `MSE by stratum of ${name}`, note }, cell, referenceRan ? [] : [reference]);
}

function strataSkillTable(task: TaskBoard, kind: StrataKind): Table[] {
  const note = "Errors differ in size from one stratum to the next, so compare across strata by skill.";
  const about = { title: `Skill by stratum of ${STRATA_KINDS[kind].name}`, note, detail: true };
  return strataTable(task, kind, about, (entry, stratum, index) =>
    figure(skill(stratumMse(entry, kind, index), stratum.referenceMse), signedPercent),
  );
}

function strataGapTable(task: TaskBoard, kind: StrataKind): Table[] {
  if (task.ranked.length < 2) return [];
  const note = "The 95% interval of each model's MSE less that of the stratum's leader.";
  const about = { title: `Gap to the leader by stratum of ${STRATA_KINDS[kind].name}`, note, detail: true };
  return strataTable(task, kind, about, (entry, { gaps }) => {
    const gap = gaps.find((candidate) => candidate.name === entry.model);
    return gap?.verdict === "leader" ? { text: "leader", value: 0 } : gapCell({ ...entry, gap });
  });
}

/** A table for each set of levels, since a loss over other levels is another score. */
function quantileTables(task: TaskBoard): Table[] {
  const entries = [...task.ranked, ...task.papers].filter(({ runs }) => runs[0]?.quantiles);
  const sourceOf = ({ runs }: Entry): string => (runs[0].quantiles?.source === "residuals" ? "residuals" : "own");
  const placeOf = ({ record, runs }: Entry): number[] => [
    Number(record.configuration === "paper"),
    meanOf(runs, (run) => run.quantiles?.wql ?? run.quantiles?.pinball) ?? 0,
  ];
  return groupBy(entries, ({ runs }) => String(runs[0].quantiles?.levels)).flatMap((alike) => {
    const { levels = [], intervals = [] } = alike[0].runs[0].quantiles ?? {};
    const interval = intervals.length ? `; coverage of the ${percent(intervals[0].nominal, 0)} interval` : "";
    return tabulate<Entry>(
      {
        title: `Quantiles ${levels.length > 5 ? `at ${levels.length} levels` : levels.join(", ")}${interval}`,
        note: "By weighted quantile loss. Residuals: a point forecast plus the quantiles of its errors on validation.",
      },
      [
        MODEL_COLUMN,
        ...QUANTILE_SCORES.map(measureColumn),
        { label: "Quantiles", words: true, cell: (entry) => words(sourceOf(entry)) },
      ],
      sortBy(alike, placeOf),
    );
  });
}

function wrapperVerdict({ interval }: WrapperEffect): string {
  if (!interval) return "too few blocks";
  return interval.high < 0 ? "gain" : interval.low > 0 ? "loss" : "tied";
}

function wrapperTable(task: TaskBoard): Table[] {
  return tabulate<WrapperEffect>(
    {
      title: "Wrappers against their backbones",
      note: "Paired on the same windows, seeds and backbone options. A change below zero is a gain.",
    },
    [
      MODEL_COLUMN,
      { label: "Backbone", words: true, detail: true, cell: (effect) => words(effect.backbone) },
      { label: "MSE", cell: (effect) => figure(effect.mse, score) },
      { label: "Bare MSE", cell: (effect) => figure(effect.backboneMse, score) },
      {
        label: "Change",
        cell: ({ mse, backboneMse }) => figure(backboneMse ? mse / backboneMse - 1 : null, signedPercent),
      },
      {
        label: "Difference, 95%",
        cell: ({ interval }) => figure(interval?.low, () => (interval ? range(interval, difference) : "")),
      },
      { label: "Seeds", cell: (effect) => figure(effect.seeds, String) },
      { label: "Verdict", words: true, cell: (effect) => words(wrapperVerdict(effect)) },
    ],
    task.wrappers,
  );
}

function paperTable(task: TaskBoard): Table[] {
  const published = (entry: Entry, name: string): number | undefined => entry.record.published?.[name];
  const measures = [
    ...MAIN_SCORES,
    ...[...FURTHER_SCORES, ORIGINAL_MAE, ...QUANTILE_SCORES, ...IMPUTATION_SCORES].filter(({ name }) =>
      task.papers.some((entry) => published(entry, name) !== undefined),
    ),
  ];
  const excess = (entry: Entry): number | undefined => {
    const measure = measures.find(({ name }) => published(entry, name));
    const [ours, theirs] = measure ? [meanOf(entry.runs, measure.of), published(entry, measure.name)] : [];
    return ours != null && theirs ? ours / theirs - 1 : undefined;
  };
  return tabulate<Entry>(
    {
      title: "Paper settings beside published figures",
      note: "These settings were chosen for this data set by the paper's authors, so they enter no ranking.",
    },
    [
      MODEL_COLUMN,
      ...measures.flatMap((measure): Column<Entry>[] => [
        measure.name === "mse" ? { label: measure.label, cell: mseCell } : measureColumn(measure),
        { label: `Paper ${measure.label}`, cell: (entry) => figure(published(entry, measure.name), String) },
      ]),
      { label: "vs paper", cell: (entry) => figure(excess(entry), signedPercent) },
      SEEDS_COLUMN,
      measureColumn(FIT_TIME),
      { label: "Fidelity", words: true, detail: true, cell: ({ record }) => words(record.fidelity) },
    ],
    task.papers,
  );
}

function detailTables(task: TaskBoard): Table[] {
  const entries = allEntries(task).filter((entry) => entry.runs.length);
  const listing = (label: string, of: (run: Entry["runs"][number]) => string): Column<Entry> => ({
    label,
    words: true,
    cell: ({ runs }) => words(unique(runs.map(of)).join("; ")),
  });
  return [
    ...tabulate(
      { title: "Further scores", detail: true },
      [MODEL_COLUMN, ...FURTHER_SCORES.map(measureColumn)],
      entries,
    ),
    ...tabulate(
      { title: "Cost", note: "Means over seeds, by the clock. They compare only on one machine.", detail: true },
      [
        MODEL_COLUMN,
        ...COSTS.map(measureColumn),
        listing("Backend", (run) => run.backend),
        listing("Threads", (run) => String(run.environment.threads)),
        listing("Processor", (run) => run.environment.cpu),
        listing("Version", (run) => run.pluginVersion),
      ],
      entries,
    ),
  ];
}

/** Every table of a task, in reading order. */
export function taskTables(task: TaskBoard): Table[] {
  const kinds: readonly StrataKind[] = ["strata", "priorStrata"];
  return [
    ...rankingTable(task),
    ...frameTables(task),
    ...paperTable(task),
    ...wrapperTable(task),
    ...quantileTables(task),
    ...imputationTable(task),
    ...kinds.flatMap((kind) => strataMseTable(task, kind)),
    ...kinds.flatMap((kind) => strataSkillTable(task, kind)),
    ...kinds.flatMap((kind) => strataGapTable(task, kind)),
    ...variableTables(task),
    ...detailTables(task),
  ];
}
