// The process that decodes a Parquet file: it takes the bytes as one message, and answers with `Decoded` messages.
import { InputError, messageOf } from "@stratacast/core";
import { parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { type Cell, cellOf } from "./grid.js";
import { checkLimit } from "./limits.js";
import { pandasTimes } from "./pandas-times.js";

/** The columns of one row group. One of plain numbers has NaN where a value is absent. */
export type RowGroup = readonly (Float64Array | readonly Cell[])[];

export type Decoded =
  | { readonly kind: "schema"; readonly names: string[]; readonly utc: boolean; readonly cells: number }
  | { readonly kind: "group"; readonly columns: RowGroup }
  | { readonly kind: "refused" | "damaged"; readonly message: string }
  | { readonly kind: "done" };

const send = (message: Decoded): Promise<unknown> => new Promise((resolve) => process.send?.(message, resolve));
const total = (sizes: (bigint | undefined)[]): number => sizes.reduce((sum, size) => sum + Number(size ?? 0), 0);

function columnOf(rows: readonly unknown[][], column: number, restore = (cell: Cell): Cell => cell): RowGroup[number] {
  const cells = rows.map((row) => restore(cellOf(row[column])));
  if (!cells.every((cell) => typeof cell === "number" || cell === "")) return cells;
  return new Float64Array(cells.length).map((_, row) => (cells[row] === "" ? Number.NaN : Number(cells[row])));
}

async function decode(bytes: Uint8Array): Promise<void> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const fields = parquetSchema(metadata).children.map(({ element }) => element);
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns.map(({ meta_data }) => meta_data));
  const cells = total(chunks.map((chunk) => chunk?.num_values));
  checkLimit("columns", fields.length);
  checkLimit("rows", total(metadata.row_groups.map(({ num_rows }) => num_rows)));
  checkLimit("cells", cells);
  checkLimit("unpackedBytes", total(chunks.map((chunk) => chunk?.total_uncompressed_size)));
  const utc = fields.some(({ logical_type: type }) => type?.type === "TIMESTAMP" && type.isAdjustedToUTC);
  const times = pandasTimes(metadata.key_value_metadata?.find(({ key }) => key === "pandas")?.value);
  await send({ kind: "schema", names: fields.map(({ name }) => name), utc, cells });
  let rowStart = 0;
  for (const { num_rows } of metadata.row_groups.filter((group) => group.num_rows > 0)) {
    const rowEnd = rowStart + Number(num_rows);
    const rows = await new Promise<unknown[][]>((onComplete, reject) => {
      parquetRead({ file, metadata, compressors, rowStart, rowEnd, onComplete }).catch(reject);
    });
    await send({ kind: "group", columns: fields.map(({ name }, column) => columnOf(rows, column, times.get(name))) });
    rowStart = rowEnd;
  }
}

process.once("message", (bytes: Uint8Array) =>
  decode(bytes).then(
    () => send({ kind: "done" }),
    (error) => send({ kind: error instanceof InputError ? "refused" : "damaged", message: messageOf(error) }),
  ),
);
