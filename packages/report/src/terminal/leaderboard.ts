import type { RunRecord } from "@stratacast/core";
import { buildBoard } from "../board/build.js";
import { markKey } from "../content/glossary.js";
import { describeLeaders, describeTask, taskNotes } from "../content/sentences.js";
import { summaryNotes, summaryTables } from "../content/summary-tables.js";
import { brief, type Table } from "../content/table.js";
import { taskTables } from "../content/task-tables.js";
import { drawHeading, drawTable, MARKS, textWidth, wrap } from "./layout.js";

/** The leaderboard for a terminal: each task, then the standings, which so stay on the screen. */
export function renderTerminal(records: readonly RunRecord[], options: { readonly columns?: number } = {}): string {
  const width = textWidth(options.columns);
  const board = buildBoard(records);
  const shown: Table[] = [];
  const section = (title: string, lead: string, tables: readonly Table[], closing: readonly string[]): string[] => {
    const main = tables.filter((table) => !table.detail).map(brief);
    shown.push(...main);
    return [
      drawHeading(title, lead, width),
      ...main.map((table) => `${wrap(table.title, width)}\n${drawTable(table, options.columns || width)}`),
      closing.map((line) => wrap(line, width, "  ")).join("\n"),
    ];
  };
  const parts = [
    ...board.tasks.flatMap((task) => [
      ...section(task.title, describeTask(task), taskTables(task), taskNotes(task)),
      wrap(describeLeaders(task) ?? "", width),
    ]),
    ...board.summaries.flatMap((summary) => section(summary.title, "", summaryTables(summary), summaryNotes(summary))),
  ];
  const key = [
    markKey(shown, MARKS).join("   "),
    "Skill is the share of seasonal naive's MSE that a model removes.",
    board.tasks.some((task) => task.strata.length)
      ? "P reads a window's own future, so it explains a result. Prior P is known in time to choose a model."
      : "",
  ];
  const closing = key.filter(Boolean).map((line) => wrap(line, width));
  return records.length ? `${[...parts, closing.join("\n")].filter(Boolean).join("\n\n")}\n` : "No records.\n";
}
