import type { RunRecord } from "@stratacast/core";
import { getBorderCharacters, table as layOut } from "table";
import { buildBoard } from "./board/build.js";
import { markKey } from "./content/glossary.js";
import { describeLeaders, describeTask, taskNotes } from "./content/sentences.js";
import { summaryNotes, summaryTables } from "./content/summary-tables.js";
import { brief, type Mark, plainText, type Table } from "./content/table.js";
import { taskTables } from "./content/task-tables.js";
import { printable } from "./format.js";

const USUAL_COLUMNS = 100;
const LEAST_NAME_WIDTH = 16;
const GUTTER = 2;
const MARKS: Record<Mark, string> = { best: "*", tied: "~", untested: "?" };

function wrap(text: string, width: number, indent = ""): string {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.length - 1;
    if (lines.length && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(lines.length ? indent + word : word);
  }
  return lines.join("\n");
}

function drawTable({ headings, rows, footer }: Table, width: number): string {
  const marked = headings.map((_, column) => rows.some((row) => row[column].mark));
  // Every cell of a marked column leaves room for the mark, so that the digits line up.
  const withMark = (text: string, column: number, mark?: Mark): string =>
    printable(text) + (marked[column] ? (mark ? MARKS[mark] : " ") : "");
  const body = [...rows, ...footer];
  const asideWidths = headings.map((_, column) =>
    Math.max(...body.map((row) => plainText(row[column]).length - row[column].text.length)),
  );
  const lines = [
    headings.map(({ label }, column) =>
      withMark(label, column).padEnd(label.length + asideWidths[column] + Number(marked[column])),
    ),
    ...body.map((row) =>
      row.map(
        (cell, column) =>
          withMark(cell.text, column, cell.mark) + (cell.aside ? ` ${cell.aside}` : "").padEnd(asideWidths[column]),
      ),
    ),
  ];
  const widths = headings.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const excess = widths.reduce((sum, own) => sum + own + GUTTER, -GUTTER) - width;
  const text = layOut(lines, {
    border: { ...getBorderCharacters("void"), joinBody: "─" },
    drawVerticalLine: () => false,
    drawHorizontalLine: (line) => line === 1 || (footer.length > 0 && line === rows.length + 1),
    columns: headings.map((heading, column) => ({
      alignment: heading.words ? "left" : "right",
      paddingLeft: column ? GUTTER : 0,
      paddingRight: 0,
      // Only names give way: a number broken over two lines would be misread.
      ...(heading.key && excess > 0 && widths[column] > LEAST_NAME_WIDTH
        ? { width: Math.max(LEAST_NAME_WIDTH, widths[column] - excess), wrapWord: true }
        : {}),
    })),
  });
  return text.replace(/ +$/gm, "").trimEnd();
}

/** The leaderboard for a terminal: each task, then the standings, which so stay on the screen. */
export function renderTerminal(records: readonly RunRecord[], options: { readonly columns?: number } = {}): string {
  const width = Math.min(options.columns || USUAL_COLUMNS, USUAL_COLUMNS);
  const board = buildBoard(records);
  const shown: Table[] = [];
  const section = (title: string, lead: string, tables: readonly Table[], closing: readonly string[]): string[] => {
    const main = tables.filter((table) => !table.detail).map(brief);
    shown.push(...main);
    const heading = wrap(title, width);
    return [
      [heading, "═".repeat(Math.min(heading.length, width)), wrap(lead, width)].join("\n").trimEnd(),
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
