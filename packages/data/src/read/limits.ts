import { InputError } from "@stratacast/core";

const MIB = 2 ** 20;

/** Each is far above the public benchmarks, the largest of which has 15 million cells in 862 columns. */
export const LIMITS = {
  fileBytes: { most: 1024 * MIB, what: "The file is larger than 1 GiB" },
  unpackedBytes: { most: 1024 * MIB, what: "Unpacked, the file is larger than 1 GiB" },
  /** These formats are parsed as one piece, at many times their size in memory. */
  documentBytes: { most: 256 * MIB, what: "The JSON text or unpacked workbook is larger than 256 MiB" },
  lineBytes: { most: 32 * MIB, what: "A line is longer than 32 MiB" },
  columns: { most: 100_000, what: "The table has more than 100,000 columns" },
  rows: { most: 15_000_000, what: "The table has more than 15 million rows" },
  cells: { most: 150_000_000, what: "The table has more than 150 million cells" },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, amount: number): void {
  const { most, what } = LIMITS[limit];
  if (amount > most) throw new InputError(`${what}, which is the limit. Keep only the rows and columns that you need.`);
}
