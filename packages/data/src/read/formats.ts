import Papa from "papaparse";
import type { Content, Remarks } from "../dataset.js";
import type { ReadingOptions } from "../source.js";

/** Reads a comma-separated file with a header and a first column of year-first dates. */
export async function readContent(
  bytes: Buffer,
  _path: string,
  _options: ReadingOptions,
  _remarks: Remarks,
): Promise<Content> {
  const [header, ...rows] = Papa.parse<string[]>(bytes.toString(), { delimiter: ",", skipEmptyLines: true }).data;
  const channels = header.slice(1).map((name) => name.trim());
  const values = new Float64Array(rows.length * channels.length);
  const times = new Float64Array(rows.length);
  rows.forEach((cells, row) => {
    const [year, month, ...rest] = cells[0].split(/\D/).map(Number);
    times[row] = Date.UTC(year, month - 1, ...rest);
    for (let c = 0; c < channels.length; c++) values[row * channels.length + c] = Number.parseFloat(cells[c + 1]);
  });
  const step = { unit: "millisecond", size: times[1] - times[0] } as const;
  return { channels, step, series: [{ id: "series", rows: rows.length, values, times }] };
}
