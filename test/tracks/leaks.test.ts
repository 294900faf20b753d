// What a plugin must not know is changed in the file, and what it is handed must stay the same to the byte. Each test
// also changes something that it may know, to show that the comparison can fail.
import { loadDataset } from "@stratacast/data";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { hourlyCsv, project, wave } from "../support/project.js";
import { bytesOf, HORIZON, LOOKBACK, ROWS, range, TEST_START, transcript } from "./support.js";

const setUp = (calls) => bytesOf(calls.filter(({ call }) => call === "create" || call === "fit"));

/** The calls in order. The audit's further forecasts are drawn from the data's hash, so each counts only once. */
function distinctForecasts(calls) {
  const forecasts = calls.filter(({ call }) => call === "predict").map(({ given }) => given);
  return new Map(forecasts.map((input) => [String(input.origins), bytesOf(input)]));
}

describe("the future of a past-only column", () => {
  const NAMES = ["load", "before", "planned"];
  const request = { reading: { target: ["load"], past: ["before"], known: ["planned"] }, batchSize: 1 };
  // Gaps lie just before row 260, so that filling one from a later row would show.
  const plain = (row) => [wave(row)[0], row > 230 && row < 260 ? Number.NaN : wave(row)[1], wave(row + 7)[1]];
  const changing = (column, from) =>
    hourlyCsv(ROWS, (row) => (row < from ? plain(row) : plain(row).with(column, row)), NAMES);

  /** The first origin at which a forecast is handed anything else. */
  async function firstAffected(column, from) {
    const [before, after] = [
      await transcript(request, changing(0, ROWS)),
      await transcript(request, changing(column, from)),
    ];
    expect(setUp(after.calls)).toBe(setUp(before.calls));
    const [one, other] = [before, after].map(({ calls }) => distinctForecasts(calls));
    return Math.min(...[...one.keys()].filter((origin) => one.get(origin) !== other.get(origin)).map(Number));
  }

  it.for([TEST_START, 260, 275])("from row %i reaches no fit, and no forecast until it is history", async (row) => {
    expect(await firstAffected(1, row)).toBe(row + 1);
  });

  it("is kept back as a target's is, while a known column's is shown a horizon ahead and no further", async () => {
    expect(await firstAffected(0, 270)).toBe(271);
    expect(await firstAffected(2, 270)).toBe(270 - HORIZON + 1);
  });

  it("is in no training window, nor in what is explained", async () => {
    const { calls } = await transcript(
      { ...request, batchSize: undefined },
      hourlyCsv(ROWS, (row) => [wave(row)[0], row, row], NAMES),
    );
    const batches = calls.flatMap(({ call, given }) =>
      call === "fit" ? given.map(([, batch]) => batch) : call === "explain" ? [given] : [],
    );
    expect(batches).toHaveLength(3);
    // The training rows are 0 to 209.
    const rowsIn = ({ data, shape: [, steps] }, window) =>
      Array.from(
        data.subarray(window * steps, (window + 1) * steps),
        (x: number) => Math.round(x * Math.sqrt((210 ** 2 - 1) / 12) + 104.5) + 0,
      );
    for (const { origins, covariates } of batches) {
      for (const [window, origin] of origins.entries()) {
        expect(rowsIn(covariates.past, window)).toEqual(range(origin - LOOKBACK, origin));
        expect(rowsIn(covariates.known, window)).toEqual(range(origin - LOOKBACK, origin + HORIZON));
      }
    }
  });

  it("is kept, with every other covariate, from a plugin on the standard track", async () => {
    const { calls } = await transcript({ ...request, track: "standard" }, changing(0, ROWS));
    expect(bytesOf(calls)).not.toContain("covariates");
  });
});

describe("a hidden value", () => {
  const NAMES = ["a", "b", "c"];
  const plain = (row) => [...wave(row), wave(row + 5)[0]];

  it.for([
    { hide: 0.2 },
    { hide: 0.8, hideLength: 3, hideSeed: 4 },
    { hide: 0.5, hideIn: "test" },
    { hide: 0.5, track: "graph", neighbours: 1, scale: "shared" },
    { hide: 0.5, track: "online" },
  ])("shapes no input, target, scale, graph or release, and is still scored: %j", async (choice) => {
    const { track, ...options } = choice;
    const baseFolder = project({ "d.csv": hourlyCsv(ROWS, plain, NAMES) });
    const [{ hidden }] = (await loadDataset({ data: "d.csv", ...options }, { baseFolder })).series;
    const handed = async (isChanged) => {
      const valuesOf = (row) =>
        plain(row).map((value, channel) => (isChanged(row * 3 + channel) ? value + 9 + row : value));
      const { calls, record } = await transcript({ ...choice, batchSize: 1 }, hourlyCsv(ROWS, valuesOf, NAMES));
      const releases = bytesOf(calls.filter(({ call }) => call === "observe"));
      return { all: [setUp(calls), distinctForecasts(calls), releases], record };
    };
    const [before, after] = [await handed(() => false), await handed((at) => hidden[at])];
    expect(after.all).toEqual(before.all);
    expect(after.record.metrics.mse).toBeGreaterThan(10 * before.record.metrics.mse);
    expect(after.record.validation).toEqual(before.record.validation);
    const shown = hidden.indexOf(0, 3 * TEST_START);
    expect((await handed((at) => at === shown)).all).not.toEqual(before.all);
  });
});

describe("a target on the online track", () => {
  /** The last row of the series that a call shows. */
  const lastRowOf = ({ call, given }, horizon) => Math.max(...given.origins) - 1 + (call === "observe" ? horizon : 0);

  it("is released once, in order, at the first release after its last row is observed, and never before", async () => {
    const size = (max) => fc.integer({ min: 1, max });
    const property = fc.asyncProperty(size(14), size(20), size(30), async (horizon, releaseEvery, batchSize) => {
      const request = { horizons: [horizon], releaseEvery, batchSize };
      const { calls, record } = await transcript(
        request,
        hourlyCsv(ROWS, (row) => [row], ["row"]),
      );
      const released = [];
      for (const { call, given } of calls.slice(2)) {
        if (call === "observe") {
          released.push(...given.origins);
          const rows = Array.from(given.target.data, (x: number) =>
            Math.round(x * Math.sqrt((210 ** 2 - 1) / 12) + 104.5),
          );
          expect(rows).toEqual([...given.origins].flatMap((origin) => range(origin, origin + horizon)));
          continue;
        }
        // This holds for the audit's forecasts too: none is made after its own future has been released.
        for (const origin of given.origins) {
          const lastRelease = origin - (Math.max(0, origin - TEST_START) % releaseEvery);
          expect(released).toEqual(range(TEST_START, lastRelease - horizon + 1));
        }
      }
      expect(record.online.windows).toBe(released.length);
    });
    await fc.assert(property, { seed: 8, numRuns: 20 });
  });

  it("changes nothing that is handed over before it has been observed", async () => {
    const row = 270;
    const handed = async (csv) => {
      const { calls } = await transcript({ track: "online", batchSize: 1 }, csv);
      const until = calls.findIndex(({ call, given }) => call === "predict" && given.origins[0] === row);
      const early = calls.slice(0, until + 1);
      const releases = early.filter(({ call }) => call === "observe");
      expect(lastRowOf(releases.at(-1), HORIZON)).toBe(row - 1);
      const next = calls.slice(until).find(({ call }) => call === "observe");
      return [[setUp(early), distinctForecasts(early), bytesOf(releases)], bytesOf(next)];
    };
    const before = await handed(hourlyCsv(ROWS));
    const after = await handed(hourlyCsv(ROWS, (at) => (at < row ? wave(at) : [at, Number.NaN])));
    expect(after[0]).toEqual(before[0]);
    expect(after[1]).not.toBe(before[1]);
  });

  it("is never released on another track", async () => {
    const { calls, record } = await transcript({}, hourlyCsv(ROWS));
    expect(calls.map(({ call }) => call)).not.toContain("observe");
    expect(record.online).toBeUndefined();
  });
});
