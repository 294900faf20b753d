import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { read } from "../../test/support.js";

const ROWS = ["2024-01-30,1200.5,-3", "2024-01-31,980.25,4", "2024-02-01,1500,5"];
const BODY = ROWS.join("\n");
const CLEAN = `date,café,b\n${BODY}\n`;
const EXPECTED = {
  channels: ["café", "b"],
  times: ["2024-01-30", "2024-01-31", "2024-02-01"],
  values: [1200.5, -3, 980.25, 4, 1500, 5],
};
const { NaN: ABSENT } = Number;
const column = (cells: string[], separator = "\t") =>
  [`date${separator}y`, ...cells.map((cell, row) => `2024-01-0${row + 1}${separator}${cell}`)].join("\n");

test.each<[string, string | Uint8Array]>([
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16", iconv.encode(CLEAN, "utf-16le", { addBOM: true })],
  ["UTF-16 with no mark", iconv.encode(CLEAN, "utf-16be")],
  ["UTF-32", iconv.encode(CLEAN, "utf-32le", { addBOM: true })],
  ["Windows-1252", iconv.encode(CLEAN, "windows-1252")],
  ["UTF-8 and Windows-1252 mixed", Buffer.concat([Buffer.from(CLEAN), Buffer.from("\xa9 the shop", "latin1")])],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["gzip", gzipSync(CLEAN)],
  ["a zip archive of one file", zipSync({ "a.csv": Buffer.from(CLEAN), "__MACOSX/._a.csv": Buffer.from("x") })],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["CR CR LF", CLEAN.replaceAll("\n", "\r\r\n")],
  ["a DOS end mark", `${CLEAN}\x1a`],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["bars", CLEAN.replaceAll(",", "|")],
  ["aligned columns", CLEAN.replaceAll(",", "    ")],
  ["spaces around fields", CLEAN.replaceAll(",", " , ")],
  ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  ["spaces and decimal commas", CLEAN.replaceAll(",", " ").replaceAll(".", ",")],
  ["quoted decimal commas", CLEAN.replace(/(\d+)\.(\d+)/g, '"$1,$2"')],
  ["Excel's sep= line", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
  ["every field quoted", CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ["every line quoted", CLEAN.replace(/.+/g, '"$&"')],
  ["a markdown table", `| date | café | b |\n|---|---|---|\n${BODY.replaceAll(",", " | ").replace(/.+/g, "| $& |")}`],
  ["a title", `Sales, by day\nExported,2024-03-01\n\n${CLEAN}`],
  ["a title that is a date", `2024-03-01\n${CLEAN}`],
  ["a padded title", `Sales,,\n,,\n${CLEAN}`],
  ["a table of facts above", `latitude,longitude,height\n52.5,13.4,38\n\n${CLEAN}`],
  ["a row of units", `date,café,b\n,kg,°C\n${BODY}`],
  ["a row of tickers", `Price,café,b\nTicker,X,X\nDate,,\n${BODY}`],
  ["comments", `# made by a tool, "v2\n# date,café,b\n${ROWS[0]}\n# restarted, at 5\n${ROWS[1]}\n${ROWS[2]}`],
  ["blank rows", CLEAN.replaceAll("\n", "\n,,\n\n")],
  ["a repeated header", `date,café,b\n${ROWS[0]}\ndate,café,b\n${ROWS[1]}\n${ROWS[2]}`],
  ["totals and a footer", `${CLEAN}Total,3680.75,6\n\nSource: a, b, c, d and e\n`],
  ["trailing empty columns", CLEAN.replaceAll("\n", ",,\n")],
  ["a trailing separator on data rows only", `date,café,b\n${ROWS.join(",\n")},`],
  ["a leading empty column", CLEAN.replace(/.+/g, ",$&")],
  ["the index of pandas", `,date,café,b\n${ROWS.map((row, at) => `${at},${row}`).join("\n")}`],
  ["the index of a filtered frame", `,date,café,b\n${ROWS.map((row, at) => `${at * at + 4},${row}`).join("\n")}`],
  ["the row names of R", `date café b\n${ROWS.map((row, at) => `"${at + 1}" ${row.replaceAll(",", " ")}`).join("\n")}`],
  ["the newest row first", `date,café,b\n${ROWS.toReversed().join("\n")}`],
  ["a line break in a name", CLEAN.replace("café", '"café\n"')],
])("a file with %s reads as the clean one", async (_, file) => {
  expect(await read(file)).toMatchObject(EXPECTED);
});

test("a clean file gets no remark", async () => {
  expect(await read(CLEAN)).toMatchObject({ ...EXPECTED, notes: "", warnings: "" });
});

test("--encoding settles a code page that was only guessed", async () => {
  const file = iconv.encode(CLEAN.replace("café", "цена"), "windows-1251");
  expect((await read(file)).warnings).toContain("--encoding");
  expect((await read(file, { encoding: "windows-1251" })).channels).toEqual(["цена", "b"]);
});

describe("numbers", () => {
  test.each<[string[], number[]]>([
    [
      ["1,234.5", "12,345,678", "1,23,456"],
      [1234.5, 12345678, 123456],
    ],
    [
      ["1.234,5", "1.234", "7"],
      [1234.5, 1234, 7],
    ],
    [
      ["1 234,5", "1\u00a0234", "1\u202f234"],
      [1234.5, 1234, 1234],
    ],
    [
      ["1'234.5", "+2", "1E3", "1.5D+02"],
      [1234.5, 2, 1000, 150],
    ],
    [
      ["$1,234.50", "-$5", "$-5", "($5.25)", "$ (5)"],
      [1234.5, -5, -5, -5.25, -5],
    ],
    [
      ["12,5 €", "EUR 3", "R$ 4", "5 zł"],
      [12.5, 3, 4, 5],
    ],
    [
      ["12.5%", "-3 %", "−4", "5-"],
      [12.5, -3, -4, -5],
    ],
    [
      ['="007"', "'8", "１２"],
      [7, 8, 12],
    ],
    [
      ["21.5 °C", "22 °C", "-1 °C"],
      [21.5, 22, -1],
    ],
    [
      ["1.25K", "3.5M", "900"],
      [1250, 3500000, 900],
    ],
    [
      ["1", "NA", "n/a", "#N/A", "-", "null", "?", "2"],
      [1, ...Array(6).fill(ABSENT), 2],
    ],
  ])("%j", async (cells, values) => {
    const found = await read(column(cells));
    expect(found.values).toEqual(values);
    expect(found.warnings).not.toContain("no number");
  });

  test("a mark that nothing settles is refused with its place and the flag", async () => {
    const file = column(["987", "1,234"], ";");
    await expect(read(file)).rejects.toThrow(/"1,234" on line 3, column "y".*--decimal/);
    expect((await read(file, { decimal: "point" })).values).toEqual([987, 1234]);
    expect((await read(file, { decimal: "comma" })).values).toEqual([987, 1.234]);
  });

  test("a cell far down, or another column, settles the mark", async () => {
    expect((await read(`a;b\n${"1.234;5\n".repeat(3000)}1.234;5,5\n`)).values.slice(0, 2)).toEqual([1234, 5]);
  });

  test("between commas, a quoted comma is taken for thousands, with a warning", async () => {
    const { values, warnings } = await read(column(["987", '"1,234"'], ","));
    expect(values).toEqual([987, 1234]);
    expect(warnings).toMatch(/"1,234" on line 3.*--decimal comma/);
  });

  test.each([0, 1, 3])("a bad cell in row %i costs that value alone", async (row) => {
    const [cells, values] = [["1", "2", "3", "4", "5"].with(row, "ERR"), [1, 2, 3, 4, 5].with(row, ABSENT)];
    const found = await read(column(cells));
    expect(found.values).toEqual(values);
    expect(found.warnings).toContain(`"ERR" on line ${row + 2}`);
    const timeless = await read(["a,b", ...cells.map((cell) => `${cell},7`)].join("\n"));
    expect(timeless).toMatchObject({ channels: ["a", "b"], values: values.flatMap((value) => [value, 7]) });
  });

  test("a sentinel is reported, and --missing removes it in either spelling", async () => {
    const file = column(["2,5", "-200", "3,5", "-200,0", "0"], ";");
    expect((await read(file)).warnings).toMatch(/-200 occurs 2 times.*--missing=-200/);
    for (const missing of [[-200], ["-200,0"]]) {
      expect((await read(file, { missing })).values).toEqual([2.5, ABSENT, 3.5, ABSENT, 0]);
    }
    expect((await read(column(["1", "-9", "x", "2"]), { missing: ["-9,X"] })).values).toEqual([1, ABSENT, ABSENT, 2]);
  });
});

describe("the shape of a table", () => {
  test.each<[string, string[], number[]]>([
    ["1.5,2\n3,4\n", ["column 1", "column 2"], [1.5, 2, 3, 4]],
    ["5\n7\n6\n", ["column 1"], [5, 7, 6]],
    ["y\n1,5\n2\n3,25\n", ["y"], [1.5, 2, 3.25]],
    ["My title\ny\n5\nNA\n7\n", ["y"], [5, ABSENT, 7]],
    ["0,1\n1.5,2.5\n3.5,4.5\n", ["0", "1"], [1.5, 2.5, 3.5, 4.5]],
    ["# a b\n1 2\n5 4\n", ["a", "b"], [1, 2, 5, 4]],
    ["a,b\n-,-\n1,2\n5,4\n", ["a", "b"], [1, 2, 5, 4]],
    ["a,2020\n1,2\n5,4\n", ["a", "2020"], [1, 2, 5, 4]],
    ["a,a\n1,2\n5,4\n", ["a", "a (2)"], [1, 2, 5, 4]],
    ["a,b\n1,2\n5\n7,8\n", ["a", "b"], [1, 2, 5, ABSENT, 7, 8]],
    ["a,b\n1,2\n5,4\nTotal,6\nMade by a tool\n", ["a", "b"], [1, 2, 5, 4]],
    ["a,b\n1,2\n,\n5,4\n", ["a", "b"], [1, 2, 5, 4]],
    ["name,2001,2002,2003,2004\nx,1,2,3,4\ny,5,6,7,8\n", ["x", "y"], [1, 5, 2, 6, 3, 7, 4, 8]],
    ["sku,lat,1/30/20,1/31/20,2/1/20,2/2/20\nx,0.5,1,2,3,4\ny,1.5,5,6,7,8\n", ["x", "y"], [1, 5, 2, 6, 3, 7, 4, 8]],
  ])("%j", async (file, channels, values) => {
    expect(await read(file)).toMatchObject({ channels, values });
  });

  test("a year a row with months across becomes one monthly series", async () => {
    const months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec";
    const found = await read(
      `Rain\nYear,${months},Sum\n2020,1,2,3,4,5,6,7,8,9,10,11,12,78\n2021,13,14${",***".repeat(11)}`,
    );
    expect(found).toMatchObject({ step: "1 month", values: Array.from({ length: 14 }, (_, at) => at + 1) });
    expect(found.times?.at(-1)).toBe("2021-02-01");
  });

  test("--header and --layout overrule what was found", async () => {
    expect(await read("7,8\n1,2\n5,4\n", { header: 1 })).toMatchObject({ channels: ["7", "8"], values: [1, 2, 5, 4] });
    expect((await read("0,1\n1.5,2.5\n3.5,4.5\n", { header: 0 })).values).toHaveLength(6);
    expect((await read("x,1,2,4\ny,5,6,9\n", { layout: "columns" })).values).toEqual([1, 5, 2, 6, 4, 9]);
  });

  test("text, empty and constant columns are reported", async () => {
    const { channels, warnings } = await read("a,note,none,same\n1,x,,5\n3,y,,5\n2,z,,5\n");
    expect(channels).toEqual(["a", "same"]);
    for (const part of ['1 text column: "note"', '1 empty column: "none"', /constant.*"same"/])
      expect(warnings).toMatch(part);
  });

  test.each([
    ["", /is empty/],
    ["date,y\n", /no rows/],
    ["date,y\n2024-01-01,1\n,2\n,3\n,4\n2024-01-02,5\n", /"date" is empty in 3 rows.*line 3/],
    ["a,b\nx,y\nz,w\n", /no numbers/],
    ["date,y\n2024-01-01,999\n2024-01-02,1,234\n2024-01-03,5\n", /more fields on line 3/],
    ['date,y\n2024-01-01,1\n2024-01-02,"2\n2024-01-03,5\n', /Line 3 has a quotation mark/],
    ['date,y\n2024-01-01,"1\n2024-01-02,2\n2024-01-03,"5\n', /Line 2 has a quotation mark/],
  ])("%j is refused", async (file, message) => {
    await expect(read(file)).rejects.toThrow(message);
  });

  test("quoted line breaks survive the edges of the pieces in which a large file is read", async () => {
    const file = `y,note\r\n${Array.from({ length: 30_000 }, (_, row) => `${row % 7},"a\r\n""b"", c"\r\n`).join("")}x,d\r\n5,e`;
    const { values, warnings } = await read(file);
    expect(values.slice(0, -2).every((value, row) => value === row % 7)).toBe(true);
    expect(warnings).toContain('"x" on line 60002');
  });
});
