import { InputError, messageOf, unknownName } from "@stratacast/core";
import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import type { Remarks } from "../dataset.js";
import { kindOf } from "../table/kinds.js";
import { listed, quote } from "../wording.js";
import { type Cell, cellOf, type Grid, gridOf, sampleOf } from "./grid.js";
import { checkLimit } from "./limits.js";

/** The parser pads a sheet out to its last filled cell, so that one far cell could take all memory. */
function checkExtent(xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [, letters, digits] of xml.matchAll(
    /<(?:\w+:)?(?:c|row) [^<>]*?\br="([A-Z]*)(\d+)"[^<>/]*(?:>|(?<!<c [^<>]*)\/>)/g,
  )) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
  }
  checkLimit("rows", rows);
  checkLimit("columns", columns);
  checkLimit("cells", rows * columns);
}

/** Dates that are stored as ISO text become plain text, as the parser would read them in the machine's time zone. */
function prepared(parts: Record<string, Uint8Array>): ArrayBuffer {
  const entries = Object.entries(parts).map(([name, bytes]) => {
    if (!/worksheets\/[^/]+\.xml$/.test(name)) return [name, bytes];
    const xml = Buffer.from(bytes).toString();
    checkExtent(xml);
    return [name, Buffer.from(xml.replaceAll(' t="d"', ' t="str"'))];
  });
  return zipSync(Object.fromEntries(entries), { level: 0 }).slice().buffer;
}

/** A serial date is a fraction of a day, which leaves the hour of 08:00 a millisecond short. */
function roundedCell(value: unknown): Cell {
  return cellOf(value instanceof Date ? new Date(Math.round(value.getTime() / 10) * 10) : value);
}

/** Reads one sheet of a workbook, given the files of its archive. */
export async function readXlsx(
  parts: Record<string, Uint8Array>,
  wanted: string | undefined,
  remarks: Remarks,
): Promise<Grid> {
  const archive = prepared(parts);
  const sheets = await readWorkbook(archive).catch((error) => {
    throw new InputError(`The workbook is damaged (${messageOf(error)}). Open it and save it again, or as CSV.`);
  });
  const names = sheets.map(({ sheet }) => sheet);
  const grids = sheets.map(({ data }) => gridOf(data.length, (row) => data[row].map(roundedCell), { unit: "row" }));
  if (wanted !== undefined) {
    const named = names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
    const grid = grids[named >= 0 ? named : Number(wanted) - 1];
    if (!grid) throw unknownName("sheet", wanted, names);
    return grid;
  }
  if (grids.length === 0) throw new InputError("The workbook has no sheet.");
  const sizes = grids.map(
    (grid) => sampleOf(grid.rows()).filter(({ cells }) => cells.some((cell) => kindOf(cell) === "number")).length,
  );
  // The first sheet, unless it is a cover or a summary beside a far longer one.
  const chosen = sizes.findIndex((size) => 2 * size >= Math.max(...sizes));
  const others = names.filter((_, index) => index !== chosen && sizes[index] > 0).map(quote);
  const read = `Sheet ${quote(names[chosen])} was read.`;
  if (others.length > 0) remarks.warnings.push(`${read} --sheet chooses another: ${listed(others)}.`);
  else if (names.length > 1) remarks.notes.push(read);
  return grids[chosen];
}
