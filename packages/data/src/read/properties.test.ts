import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { npy, read, xlsx } from "../../test/support.js";
import { createDataset } from "../dataset.js";
import { readContent } from "../read/formats.js";
import { summarise } from "../summary.js";

/** STRATACAST_FUZZ=50 makes these tests try fifty times as many files. */
const EFFORT = Number(process.env.STRATACAST_FUZZ ?? 1);
const HOUR = 3_600_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function fieldsOf(time: number) {
  const [y, m, d, h] = new Date(time).toISOString().split(/\D/);
  return { y, m, d, h, twelve: `${Number(h) % 12 || 12}:00 ${Number(h) < 12 ? "AM" : "PM"}` };
}

const DATES: Record<string, (time: number, fields: ReturnType<typeof fieldsOf>) => string[]> = {
  iso: (_, { y, m, d, h }) => [`${y}-${m}-${d} ${h}:00:00`],
  offset: (time) => [new Date(time + 2 * HOUR).toISOString().replace("Z", "+02:00")],
  dayFirst: (_, { y, m, d, h }) => [`${d}.${m}.${y} ${h}:00`],
  monthFirst: (_, { y, m, d, twelve }) => [`${Number(m)}/${Number(d)}/${y.slice(2)} ${twelve}`],
  named: (_, { y, m, d, h }) => [`${MONTHS[Number(m) - 1]} ${d}, ${y} ${h}:00`],
  twoColumns: (_, { y, m, d, h }) => [`${d}/${m}/${y}`, `${h}.00.00`],
  epoch: (time) => [String(time / 1000)],
  excel: (time) => [String(time / 864e5 + 25569)],
  none: () => [],
};

const dialect = fc.record({
  separator: fc.constantFrom(",", ";", "\t", "|"),
  mark: fc.constantFrom(".", ","),
  grouping: fc.constantFrom("", "other", " ", "'"),
  dress: fc.constantFrom("#", "$#", "# €", "#%"),
  missing: fc.constantFrom("", "NA", "n/a", "#N/A", "NULL", "-"),
  dates: fc.constantFrom(...Object.keys(DATES)),
  encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be", "windows-1252"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  padding: fc.nat(2),
  ...Object.fromEntries(
    ["bom", "quoteAll", "title", "footer", "blank", "reversed", "gzip"].map((key) => [key, fc.boolean()]),
  ),
});

const table = fc.integer({ min: 1, max: 4 }).chain((width) => {
  const value = fc.integer({ min: -999_999_999, max: 999_999_999 }).map((cents) => cents / 100);
  const row = fc.array(fc.option(value, { nil: Number.NaN, freq: 12 }), { minLength: width, maxLength: width });
  const full = fc.array(value, { minLength: width, maxLength: width });
  return fc.record({
    // Forty days or more settle the order of day and month.
    rows: fc.tuple(full, fc.array(row, { minLength: 42, maxLength: 50 }), full).map(([a, rows, b]) => [a, ...rows, b]),
    start: fc.integer({ min: 0, max: 9000 }).map((day) => Date.UTC(1995, 0, 1 + day)),
    step: fc.constantFrom(23 * HOUR, 24 * HOUR, 168 * HOUR),
  });
});

function write({ rows, start, step }, how): Buffer {
  const number = (value: number): string => {
    if (Number.isNaN(value)) return how.missing || (how.dates === "none" ? "NA" : "");
    const [whole, cents] = Math.abs(value).toFixed(2).split(".");
    const grouping = how.grouping === "other" ? { ".": ",", ",": "." }[how.mark] : how.grouping;
    return (
      (value < 0 ? "-" : "") +
      how.dress.replace("#", () => whole.replace(/\B(?=(\d{3})+$)/g, grouping) + how.mark + cents)
    );
  };
  const dates = (row: number) => DATES[how.dates](start + row * step, fieldsOf(start + row * step));
  const body = rows.map((values, row) => [...dates(row), ...values.map(number)]);
  if (how.reversed && how.dates !== "none") body.reverse();
  if (how.blank) body.splice(5, 0, []);
  const header = [...["Date", "Time"].slice(0, dates(0).length), ...rows[0].map((_, at) => `Größe ${"abcd"[at]}`)];
  const lines = [
    ...(how.title ? [["Monthly report"], []] : []),
    header,
    ...body,
    ...(how.footer ? [[], ["Source: us"]] : []),
  ];
  const field = (cell: string) => (how.quoteAll || cell.includes(how.separator) ? `"${cell}"` : cell);
  const text = lines
    .map((cells) => cells.map(field).join(how.separator) + how.separator.repeat(how.padding))
    .join(how.lineEnd);
  const bytes = iconv.encode(text, how.encoding, { addBOM: how.bom });
  return how.gzip ? gzipSync(bytes) : bytes;
}

test("random tables in random dialects read back as they were written", async () => {
  await fc.assert(
    fc.asyncProperty(table, dialect, async (data, how) => {
      const { values, series, channels } = await read(write(data, how));
      expect(channels).toEqual(data.rows[0].map((_, at) => `Größe ${"abcd"[at]}`));
      expect(values).toEqual(data.rows.flat());
      const times =
        how.dates === "none" ? undefined : Float64Array.from(data.rows, (_, row) => data.start + row * data.step);
      expect(series[0].times).toEqual(times);
    }),
    { seed: 1, numRuns: 200 * EFFORT },
  );
});

const ROWS = Array.from({ length: 12 }, (_, row) => [`2024-01-${10 + (row >> 1)}`, "ab"[row % 2], row * 1.5] as const);
const RECORDS = ROWS.map(([ds, unique_id, y]) => JSON.stringify({ ds, unique_id, y }));
const CSV = [
  "Title",
  "Date;Time;id;y",
  ...ROWS.map(([day, id, y]) => `${day};10:00;"${id}";${y}`.replace(".", ",")),
].join("\r\n");
const SAMPLES: Record<string, Uint8Array> = {
  csv: Buffer.from(CSV),
  plain: Buffer.from(ROWS.map(([, , y], row) => `${1704067200 + 60 * row} ${y}`).join("\n")),
  across: Buffer.from("name,2001,2002,2003,2004\nx,1,2,3,4\ny,5,6,7,8\n"),
  utf16: iconv.encode(CSV, "utf-16le", { addBOM: true }),
  gzip: gzipSync(CSV),
  jsonl: Buffer.from(RECORDS.join("\n")),
  graph: Buffer.from('{"edges":[[0,1],[1,0]],"node_ids":{"a":0,"b":1},"FX":[[1,2],[3,4],[5,6]]}'),
  tsf: Buffer.from(
    "@attribute n string\n@attribute s date\n@frequency yearly\n@horizon 2\n@data\nA:1990-01-01 00-00-00:1,?,3\n",
  ),
  npy: npy(
    "<f4",
    [2, 3, 2],
    Float32Array.from(ROWS, ([, , y]) => y),
  ),
  xlsx: xlsx({ Data: [["date", "y"], ...ROWS.map(([, , y], row) => [{ serial: 45292 + row }, y])] }),
  parquet: new Uint8Array(
    parquetWriteBuffer({
      columnData: ["ds", "unique_id", "y"].map((name, at) => ({
        name,
        data: ROWS.map((row) => row[at]),
        type: at < 2 ? "STRING" : "DOUBLE",
      })),
    }),
  ),
};

const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n",;:-.09e{[')));
const edit = fc.record({
  place: fc.noBias(fc.nat(1e6)),
  kind: fc.constantFrom("set", "set", "set", "insert", "delete", "cut"),
  byte,
});

test.each(Object.keys(SAMPLES))("mutated %s gives a result or a clear error", async (format) => {
  expect((await read(SAMPLES[format])).values.length).toBeGreaterThan(2);
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const bytes = [...SAMPLES[format]];
      for (const { place, kind, byte } of edits) {
        const at = place % (bytes.length || 1);
        bytes.splice(
          at,
          { set: 1, insert: 0, delete: 1, cut: bytes.length }[kind],
          ...(kind === "set" || kind === "insert" ? [byte] : []),
        );
      }
      try {
        const content = await readContent(Buffer.from(bytes), "file", {}, { notes: [], warnings: [] });
        expect(summarise(createDataset({ ...content, name: "file" })).steps).toBeGreaterThan(0);
        for (const { rows, values } of content.series) expect(values).toHaveLength(rows * content.channels.length);
      } catch (error) {
        if (error.name !== "InputError") throw error;
        expect(error.message).toMatch(/^file: \P{Cc}+\.$/u);
      }
    }),
    // Each Parquet file costs a process.
    { seed: 2, numRuns: (format === "parquet" ? 12 : 100) * EFFORT },
  );
});
