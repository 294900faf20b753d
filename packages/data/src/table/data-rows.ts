import { InputError } from "@stratacast/core";
import type { Remarks } from "../dataset.js";
import type { Times } from "../time/time-column.js";
import { counted, quote } from "../wording.js";
import { isSummary } from "./kinds.js";
import type { Table } from "./table.js";

/** A few rows with no time can be left out. More would change what the data is. */
const MOST_UNDATED = { rows: 2, share: 0.02 };

/** The rows that are data: not footers, comments or totals. */
export function dataRows(table: Table, times: Times | undefined, remarks: Remarks): Int32Array {
  const { columns, where } = table;
  const values = columns.filter((column) => !times?.columns.includes(column));
  const hasNumber = (row: number): boolean => values.some(({ numbers }) => !Number.isNaN(numbers[row]));
  const labelOf = (row: number): string => columns.find((column) => !column.isBlank(row))?.text(row) ?? "";
  const wordy = new Set(times ? [] : columns.filter(({ kind }) => kind === "number").flatMap(({ strays }) => strays));
  const short = new Set(table.short);
  const isTimeless = (row: number): boolean => {
    if (times) return Number.isNaN(times.walls[row]);
    const last = row >= table.rows - 3;
    return (
      ((last || wordy.has(row)) && isSummary(labelOf(row))) ||
      ((wordy.has(row) || short.has(row)) && (!hasNumber(row) || /^#\s/.test(labelOf(row))))
    );
  };
  let end = table.rows;
  while (end > 0 && isTimeless(end - 1)) end--;
  // The last line may have been cut while it was written. More rows that open like a date have changed its format.
  const isFooter = (row: number, label: string): boolean =>
    row >= end && (end === table.rows - 1 || !/^\d/.test(label));
  const [kept, text, valued]: number[][] = [[], [], []];
  for (let row = 0; row < table.rows; row++) {
    const label = isTimeless(row) ? labelOf(row) : undefined;
    // Without times, a row that only fails to be a number still holds its place.
    const placeholder =
      !times && row < end && !short.has(row) && !/^(#|\/\/)/.test(label ?? "") && !isSummary(label ?? "");
    if (label === undefined || placeholder) kept.push(row);
    else if (!hasNumber(row) || isSummary(label) || /^#\s/.test(label)) text.push(row);
    else if (!times || isFooter(row, label) || times.columns.every((column) => column.isBlank(row))) valued.push(row);
    else {
      throw new InputError(
        `${quote(times.columns.map((column) => column.text(row)).join(" "))} on ${where(row)}, column ${quote(times.columns[0].name)}, ` +
          "is not a time like those of the other rows. Mend it, or give --date-order, or --time none to take the rows as they come.",
      );
    }
  }
  if (kept.length === 0) throw new InputError("It has no rows of data.");
  if (text.length > 0) {
    remarks.notes.push(
      `Skipped ${counted(text.length, "row")} of notes or totals, first ${quote(labelOf(text[0]))} on ${where(text[0])}.`,
    );
  }
  const inner = valued.filter((row) => row < end);
  if (times && inner.length > Math.max(MOST_UNDATED.rows, MOST_UNDATED.share * table.rows)) {
    throw new InputError(
      `Column ${quote(times.columns[0].name)} is empty in ${inner.length} rows that have numbers, first ${where(inner[0])}. ` +
        "Fill it in, as after merged cells, or give --time none to take the rows as they come.",
    );
  }
  if (valued.length > 0) {
    remarks.warnings.push(
      `Left out ${counted(valued.length, "row")} with numbers but no time, first ${quote(labelOf(valued[0]))} on ${where(valued[0])}.`,
    );
  }
  checkWidths(table, new Set([...text, ...valued]), times !== undefined, remarks);
  return Int32Array.from(kept);
}

function checkWidths(table: Table, dropped: ReadonlySet<number>, timed: boolean, remarks: Remarks): void {
  const [overlong, short, afterBlank] = [table.overlong, table.short, table.afterBlank].map((rows) =>
    rows.filter((row) => !dropped.has(row)),
  );
  if (overlong.length > 0) {
    throw new InputError(
      `There are more fields on ${table.where(overlong[0])} than the ${counted(table.columns.length, "column")}, so its values cannot be placed. ` +
        "Put quotation marks around a value that holds the separator, or give --separator or --header.",
    );
  }
  if (short.length > 0) {
    remarks.warnings.push(
      `${counted(short.length, "row has", "rows have")} fewer fields than there are columns, first ${table.where(short[0])}. The last ones are taken as missing.`,
    );
  }
  const between = afterBlank.filter((row) => row > 0);
  if (!timed && between.length > 0) {
    remarks.warnings.push(
      `Skipped blank rows in ${counted(between.length, "place")}, first before ${table.where(between[0])}. If they are missing values, write NA in them.`,
    );
  }
}
