import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { loadDataset } from "../load.js";
import { prepare } from "../protocol/prepare.js";
import { openPgm } from "./pgm.js";
import { generateRain, rainEvent } from "./rain.js";

const root = mkdtempSync(join(tmpdir(), "frames-"));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files) {
  const folder = mkdtempSync(join(root, "case-"));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}
const load = (files, options = {}) => loadDataset({ data: folderOf(files), frameRange: [0, 255], ...options });
const pgm = (width, height, pixels) =>
  Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), Buffer.from(pixels)]);
const dot = (value) => pgm(1, 1, [value]);

function npy(shape, value) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape},), }`.padEnd(118);
  const values = new Float64Array(shape.reduce((a, b) => a * b)).map((_, at) => value(at));
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, "latin1"), Buffer.from(values.buffer)]);
}

test("a PGM image reads back, whatever its comments, depth and packing", () => {
  const side = fc.integer({ min: 1, max: 5 });
  const gap = fc.constantFrom(" ", "\n", "\r\n", "\n# 12 34\n", "\t#\n# a # b\r\n");
  const property = fc.property(
    side,
    side,
    gap,
    fc.boolean(),
    fc.boolean(),
    fc.nat(),
    (width, height, gap, deep, packed, seed) => {
      const random = createRandom(seed);
      // The first pixels look like a blank and a comment.
      const values = Array.from(
        { length: width * height },
        (_, at) => [10, 35][at] ?? random.integer(deep ? 65536 : 256),
      );
      const header = ["P5", width, height, deep ? "65535\n" : "255\n"].join(gap);
      const bytes = Buffer.concat([
        Buffer.from(header),
        Buffer.from(values.flatMap((v) => (deep ? [v >> 8, v & 255] : [v]))),
      ]);
      const frame = openPgm(packed ? gzipSync(bytes) : bytes);
      expect(values.map((_, at) => frame.at(Math.floor(at / width), at % width))).toEqual(values);
    },
  );
  fc.assert(property, { seed: 1 });
});

test("frames are decoded, clipped, tiled and averaged, and a tile that is mostly absent is left out", async () => {
  // biome-ignore format: an image
  const pixels = [
    64, 84, 0, 104, 255, 255, 9,
    84, 104, 250, 104, 255, 64, 9,
  ];
  const options = { frameRange: [0, 70], decode: [0.5, -32], missing: ["255"], tile: 2, shrink: 2 };
  const { series, grid, notes } = await load({ "a.pgm": pgm(7, 2, pixels) }, options);
  expect(series.map(({ values }) => [...values])).toEqual([[10], [(0 + 20 + 70 + 20) / 4]]);
  expect(grid).toEqual({ height: 1, width: 1, mean: 0, deviation: 70, thresholds: [14, 28, 42, 56] });
  expect(notes.join()).toContain("Left out 1 tile");
});

test("a missing frame ends an event, and frames with no time go by folder and number", async () => {
  const dated = await load(
    Object.fromEntries([0, 5, 10, 20, 25].map((m) => [`r_2020010112${`${m}`.padStart(2, "0")}.pgm`, dot(m)])),
  );
  expect(dated.series.map(({ values }) => [...values])).toEqual([
    [0, 5, 10],
    [20, 25],
  ]);
  expect([dated.step?.size, dated.period]).toEqual([300_000, undefined]);
  const undated = await load({
    "a/f10.pgm": dot(10),
    "a/f9.PGM": dot(9),
    "b/f1.pgm.gz": gzipSync(dot(1)),
    "a/._f9.pgm": "x",
    "notes.txt": "x",
  });
  expect(undated.series.map(({ values }) => [...values])).toEqual([[9, 10], [1]]);
});

test("no window leaves its event and tile, whole events are held out, and the scale is the fixed one", async () => {
  const shape = [5, 4, 2, 4];
  const dataset = await load({ "x.npy": npy(shape, (at) => at) }, { frameRange: [-256, 256], tile: 2 });
  expect(dataset.split).toBe("series:6/2/2");
  const { task, test: windows } = prepare(dataset, { lookback: 1, horizon: 2 });
  expect([task.grid, windows.count]).toEqual([{ height: 2, width: 2 }, 4]);
  const stored = (values) => Array.from(values, (value) => value * 512 - 256);
  // The last event starts at 128, and its second tile at column 2.
  expect(stored(windows.input([3]).history.data)).toEqual([138, 139, 142, 143]);
  expect(stored(windows.truth([3]))).toEqual([146, 147, 150, 151, 154, 155, 158, 159]);
});

test("NaN in a stack stays absent, and other thresholds make another task", async () => {
  const files = { "x.npy": npy([3, 1, 2], (at) => (at === 1 ? Number.NaN : at)) };
  const [first, second] = [await load(files), await load(files, { thresholds: [3] })];
  expect([...first.series[0].values]).toEqual([0, Number.NaN, 2, 3, 4, 5]);
  expect(second.hash).not.toBe(first.hash);
});

test.for([
  [{ "a.pgm": dot(1) }, { frameRange: undefined }, /is a folder.*--frame-range 0,70/],
  [{ "a.pgm": dot(1) }, { frameRange: [5, 5] }, /no range/],
  [{ "a.pgm": dot(1) }, { thresholds: [300] }, /--thresholds must lie/],
  [{ "a.pgm": dot(1) }, { target: ["x"] }, /--target is for tables/],
  [{ "a.pgm": dot(1) }, { tile: 2 }, /--tile 2 does not fit/],
  [{ "a.pgm": dot(1) }, { shrink: 2 }, /--shrink 2 must divide/],
  [{ "a.pgm": dot(1), "b.pgm": pgm(2, 1, [1, 1]) }, {}, /b\.pgm has 1 rows and 2 columns/],
  [{ "a.pgm": pgm(2, 2, [1]) }, {}, /a\.pgm: It has 1 bytes of pixels/],
  [{ "a.pgm": "P2 1 1 255 7" }, {}, /a\.pgm: It is not a binary PGM/],
  [{ "a202001011200.pgm": dot(1), "b202001011200.pgm": dot(1) }, {}, /the same time/],
  [{ "a.pgm": dot(1), "b.npy": npy([1, 1, 1], () => 0) }, {}, /Give each kind a folder/],
  [{ "a.npy": npy([4, 4], () => 0) }, {}, /a\.npy: The array has the shape \[4,4\]/],
  [{ "a.txt": "x" }, {}, /holds no \.pgm/],
])("bad input %# is refused with the way out", async ([files, options, message]) => {
  await expect(load(files, options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("generated rain follows its seed, and moves with its wind", () => {
  expect(generateRain(2, 1).series).toEqual(generateRain(2, 1).series);
  expect(generateRain(1, 2).series).not.toEqual(generateRain(1, 1).series);
  for (let seed = 0; seed < 5; seed++) {
    const { values, wind } = rainEvent(createRandom(seed));
    const [down, right] = wind.map((speed) => Math.round(5 * speed));
    const error = (shift) => {
      let sum = 0;
      for (let at = 0; at < 15 * 1024; at++) {
        const inside = [at % 32, (at >> 5) % 32].every((place) => place >= 5 && place < 27);
        if (inside) sum += (values[at + 5 * 1024 + shift] - values[at]) ** 2;
      }
      return sum;
    };
    expect(error(32 * down + right)).toBeLessThan(error(0) / 2);
  }
});
