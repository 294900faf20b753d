import { InputError } from "@stratacast/core";
import type { Remarks } from "../dataset.js";
import type { Grid, Row } from "../read/grid.js";
import { quote } from "../wording.js";
import { type Mark, markOf, splitUnit } from "./numbers.js";

/** How much is read once some cell has settled the mark. Until then the whole file is searched. */
const ENOUGH = { cells: 4000, rows: 20 };

interface Evidence {
  point: number;
  comma: number;
  /** The first cell that could be read both ways, such as 1,234. */
  either?: { readonly text: string; readonly line: number };
  /** Some cell has no mark. Beside 1.234, that hints at thousands. */
  whole: boolean;
}

function gather(rows: Iterable<Row>, columns: readonly number[]): Evidence[] {
  const found: Evidence[] = columns.map(() => ({ point: 0, comma: 0, whole: false }));
  let [count, settled] = [0, false];
  for (const { cells, line } of rows) {
    for (let index = 0; index < columns.length; index++) {
      const [text, evidence] = [cells[columns[index]], found[index]];
      if (typeof text !== "string" || text === "") continue;
      if (!/[.,]/.test(text)) {
        evidence.whole ||= /[1-9]/.test(text);
        continue;
      }
      const mark = markOf(text) ?? markOf(splitUnit(text)?.digits ?? "");
      if (mark === "either") evidence.either ??= { text, line };
      else if (mark) settled = ++evidence[mark] > 0;
    }
    if (++count > ENOUGH.rows && count * columns.length > ENOUGH.cells && settled) break;
  }
  return found;
}

/**
 * The decimal mark of each of `columns`: what its own cells show, else what the other columns show. `names` is by
 * position in the row.
 */
export function decimalMarks(
  grid: Grid,
  rows: Iterable<Row>,
  columns: readonly number[],
  names: readonly string[],
  remarks: Remarks,
): Mark[] {
  const found = gather(rows, columns);
  const own = found.map(({ point, comma }) => (point + comma === 0 ? undefined : comma > point ? "comma" : "point"));
  const shown = new Set(own.filter((mark) => mark !== undefined));
  let doubt: string | undefined;
  const marks = found.map(({ either, whole }, index): Mark => {
    const mark = own[index] ?? (shown.size === 1 ? [...shown][0] : undefined);
    if (mark || !either) return mark ?? "point";
    const where = `${quote(either.text)} on ${grid.unit} ${either.line}, column ${quote(names[columns[index]])},`;
    const hasComma = either.text.includes(",");
    // A comma between fields goes with a decimal point. A semicolon is used so that the comma is free.
    if (grid.separator === ";" || shown.size > 1 || (hasComma && grid.separator !== ",")) {
      throw new InputError(
        `${where} may have a decimal mark or a thousands separator. Give --decimal point or --decimal comma.`,
      );
    }
    if (hasComma || (whole && grid.separator !== ",")) {
      doubt ??= `${where} was read with the point as decimal mark and the comma between thousands. If that is wrong, give --decimal comma.`;
    }
    return "point";
  });
  if (doubt) remarks.warnings.push(doubt);
  if (shown.has("comma"))
    remarks.notes.push(`Numbers have a decimal comma${shown.size > 1 ? " in some columns" : ""}.`);
  return marks;
}
