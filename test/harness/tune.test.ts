import { existsSync } from "node:fs";
import { join } from "node:path";
import { bench, readRecords, tune } from "@stratacast/harness";
import { expect, it } from "vitest";
import { levelPlugin } from "../support/plugins.js";
import { hourlyCsv, project } from "../support/project.js";

// Training rows alternate between -1 and 1, so scaled values are the values. Validation is 2, and test is 5.
const cwd = project({ "d.csv": hourlyCsv(200, (row) => [row < 140 ? 2 * (row % 2) - 1 : row < 160 ? 2 : 5], ["y"]) });
const WINDOW = { data: "d.csv", lookback: 8, horizons: [4] };

it("chooses by validation, though another candidate would win on test, and records the choice", async () => {
  const request = { plugins: [levelPlugin(), "naive"], ...WINDOW, grid: ["level.at=0,2.5,5"], seeds: [0, 1], out: "o" };
  const [tuned, bystander] = await tune(request, { cwd });
  expect(tuned.candidates.map(({ validationMse }) => validationMse)).toEqual([4, 0.25, 9]);
  const tuning = { winner: 1, candidates: tuned.candidates };
  const record = { configuration: "tuned", options: { level: { at: 2.5 } }, metrics: { mse: 6.25 }, tuning };
  expect(tuned.records).toMatchObject([0, 1].map((seed) => ({ ...record, seed })));
  expect(bystander).toMatchObject({ candidates: [], records: [0, 1].map(() => ({ configuration: "default" })) });
  expect(await readRecords(join(cwd, "o"))).toHaveLength(4);
});

it("shows a test window to the winner alone, and to nobody with validationOnly", async () => {
  const sawTest = new Set();
  const plugin = levelPlugin("level", ({ at }) => ({
    predict({ origins }) {
      if (origins.some((origin) => origin >= 160)) sawTest.add(at);
      return { point: { data: new Float32Array(origins.length * 4).fill(at), shape: [origins.length, 4, 1] } };
    },
  }));
  const request = { plugins: [plugin], ...WINDOW, grid: ["level.at=1,2,5"] };
  expect(await tune({ ...request, validationOnly: true, out: "none" }, { cwd })).toMatchObject([
    { winner: 1, records: [] },
  ]);
  expect([sawTest.size, existsSync(join(cwd, "none"))]).toEqual([0, false]);
  await tune(request, { cwd });
  expect([...sawTest]).toEqual([2]);
});

it("passes over a candidate that fails, and records a failure if all do", async () => {
  const plugin = levelPlugin("level", ({ at }) => ({
    fit: () => (at > 1 ? Promise.reject(new Error("diverged")) : undefined),
  }));
  const [some] = await tune({ plugins: [plugin], ...WINDOW, grid: ["level.at=2,1"] }, { cwd });
  expect(some).toMatchObject({ winner: 1, candidates: [{ validationMse: null, error: "In fit: diverged" }, {}] });
  const [none] = await tune({ plugins: [plugin], ...WINDOW, grid: ["level.at=2,3"] }, { cwd });
  expect(none).toMatchObject({ winner: null, records: [{ status: "failed", configuration: "tuned" }] });
});

it("tries every combination, lists included, and its winner can be repeated by hand", async () => {
  const grid = ["ridge.instanceNorm=true,false", "ridge.penalties=[1,10],[0.1]"];
  const [{ candidates, winner, records }] = await tune({ plugins: ["ridge"], ...WINDOW, grid }, { cwd });
  expect(candidates.map(({ options }) => Object.values(options.ridge))).toEqual([
    [true, [1, 10]],
    [true, [0.1]],
    [false, [1, 10]],
    [false, [0.1]],
  ]);
  const [again] = await bench({ plugins: ["ridge"], ...WINDOW, options: candidates[winner].options }, { cwd });
  expect(again.metrics).toEqual(records[0].metrics);
});

it("refuses a bad candidate before it fits any", async () => {
  const plugins = [levelPlugin("level", () => expect.unreachable())];
  await expect(tune({ plugins, ...WINDOW, grid: ["level.at=1,high"] }, { cwd })).rejects.toThrow(/at must be number/);
  await expect(tune({ plugins, ...WINDOW, grid: ["level.at=1", "level.at=2"] }, { cwd })).rejects.toThrow(/twice/);
});
