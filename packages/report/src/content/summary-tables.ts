import type { Estimate, Standing } from "@stratacast/metrics";
import type { Board, Summary, TaskBoard } from "../board/types.js";
import { groupBy } from "../collections.js";
import { counted, fixed, listed, percent, range, score, signedPercent } from "../format.js";
import { skillOf } from "./scores.js";
import { type Cell, figure, MODEL_COLUMN, type Table, tabulate, words } from "./table.js";

function estimateCell(estimate: Estimate | null, format: (value: number) => string): Cell | undefined {
  if (!estimate) return undefined;
  const aside = estimate.interval ? `(${range(estimate.interval, format)})` : undefined;
  return { text: format(estimate.value), value: estimate.value, aside };
}

export function summaryTables({ standings, tasks, datasets }: Summary): Table[] {
  const hasIntervals = standings.some((standing) => standing.skill?.interval);
  const place = ({ skill }: Standing): number =>
    1 + standings.findIndex((other) => other.skill?.value === skill?.value);
  return tabulate<Standing>(
    {
      title: `Standings over ${counted(tasks.length, "task")} on ${listed(datasets, 7)}`,
      note: hasIntervals ? "By skill. In brackets: 95% intervals over tasks." : "By skill. Intervals need three tasks.",
    },
    [
      { label: "#", cell: (row) => (row.skill ? { text: String(place(row)), value: place(row) } : undefined) },
      MODEL_COLUMN,
      {
        label: "Skill",
        cell: (row) => (row.missing.length ? { text: "incomplete" } : estimateCell(row.skill, signedPercent)),
      },
      { label: "Win rate", cell: (row) => estimateCell(row.winRate, (value) => percent(value, 0)) },
      { label: "Mean rank", cell: (row) => estimateCell(row.meanRank, (value) => fixed(value, 1)) },
      { label: "Tasks", cell: (row) => ({ text: `${row.tasks} of ${tasks.length}`, value: row.tasks }) },
    ],
    standings,
  );
}

/** What each incomplete model lacks. */
export function summaryNotes({ standings }: Summary): string[] {
  const incomplete = standings.filter(({ missing }) => missing.length);
  return groupBy(incomplete, ({ missing }) => JSON.stringify(missing)).map((alike) => {
    const models = alike.map(({ model }) => model);
    const tasks = alike[0].missing.map((task) => `"${task}"`);
    const verb = models.length > 1 ? "are" : "is";
    return `${listed(models, models.length)} ${verb} incomplete, with no score on ${listed(tasks, 3)}.`;
  });
}

function leaderCell({ ranked: [leader, ...others] }: TaskBoard): Cell | undefined {
  const open = others.filter(({ gap }) => gap?.verdict !== "behind");
  const tied = open.filter(({ gap }) => gap?.verdict === "tied").length;
  const aside = tied ? `(tied with ${tied})` : open.length ? "(too few blocks)" : undefined;
  return leader && { text: leader.model, aside };
}

/** One line for each task, where there are several. */
export function leadersTable({ tasks }: Board): Table[] {
  const ranked = tasks.filter((task) => task.ranked.length);
  return tabulate<TaskBoard>(
    { title: "Least error on each task" },
    [
      { label: "Task", words: true, cell: (task) => words(task.title) },
      { label: "Leader", words: true, cell: leaderCell },
      { label: "MSE", cell: (task) => figure(task.ranked[0].mse, score) },
      { label: "Skill", cell: (task) => figure(skillOf(task.ranked[0]), signedPercent) },
      { label: "Mean P", cell: (task) => figure(task.scored?.predictability.p, (p) => fixed(p, 3)) },
      { label: "Welch setting", words: true, cell: (task) => words(task.scored?.predictability.welch?.name) },
      { label: "Models", cell: (task) => figure(task.ranked.length, String) },
    ],
    ranked.length > 1 ? ranked : [],
  );
}
