import { getBorderCharacters, table } from "table";

/** Rows under a ruled heading. The columns whose indices are in `numeric` are aligned right. */
export function columns(
  heading: readonly string[],
  rows: readonly string[][],
  numeric: readonly number[] = [],
): string {
  const cells = [heading, ...rows].map((row) => row.map((cell) => cell.replace(/\p{Cc}+/gu, " ")));
  const text = table(cells, {
    border: { ...getBorderCharacters("void"), joinBody: "─" },
    drawVerticalLine: () => false,
    drawHorizontalLine: (line) => line === 1,
    columns: heading.map((_, column) => ({
      alignment: numeric.includes(column) ? "right" : "left",
      paddingLeft: column ? 2 : 0,
      paddingRight: 0,
    })),
  });
  return text.replace(/ +$/gm, "").trimEnd();
}
