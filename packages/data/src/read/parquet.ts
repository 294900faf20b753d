import { InputError, messageOf } from "@stratacast/core";
import { parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { cellOf, type Grid } from "./grid.js";
import { checkLimit } from "./limits.js";

/** Reads the top-level columns of a Parquet file. */
export async function readParquet(bytes: Buffer): Promise<Grid> {
  try {
    const file = new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(file);
    const fields = parquetSchema(metadata).children.map(({ element }) => element);
    const chunks = metadata.row_groups.flatMap(({ columns }) => columns.map(({ meta_data }) => meta_data));
    const total = (sizes: (bigint | undefined)[]): number => sizes.reduce((sum, size) => sum + Number(size ?? 0), 0);
    checkLimit("columns", fields.length);
    checkLimit("rows", total(metadata.row_groups.map(({ num_rows }) => num_rows)));
    checkLimit("cells", total(chunks.map((chunk) => chunk?.num_values)));
    checkLimit("unpackedBytes", total(chunks.map((chunk) => chunk?.total_uncompressed_size)));
    let rows: unknown[][] = [];
    await parquetRead({
      file,
      metadata,
      compressors,
      onComplete(data) {
        rows = data;
      },
    });
    return {
      unit: "row",
      names: fields.map(({ name }) => name),
      utc: fields.some(({ logical_type: type }) => type?.type === "TIMESTAMP" && type.isAdjustedToUTC),
      *rows() {
        for (const [index, row] of rows.entries()) yield { cells: Array.from(row, cellOf), line: index + 1 };
      },
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`The Parquet file is damaged, cut short or encrypted (${messageOf(error)}). Save it again.`);
  }
}
