import { cpSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bench, planBench, readRecords, tune } from "@stratacast/harness";
import { expect, it } from "vitest";
import { recordFiles, scoresIn, startStratacast, until } from "../support/background.js";
import { stratacast } from "../support/command.js";
import { hourlyCsv, pluginFile, project } from "../support/project.js";

const TASK = "--data data.csv --lookback 24 --horizons 12";
const task = { data: "data.csv", lookback: 24, horizons: [12], out: "results" };
const data = { "data.csv": hourlyCsv(400) };

/** The plugins of the runs that were really started. */
async function started(call, request, cwd) {
  const plugins = [];
  await call({ ...task, ...request }, { cwd, log: { started: ({ run }) => plugins.push(run.plugin) } });
  return plugins;
}

it("a finished run is reused until something that could move its score changes", async () => {
  const cwd = project({
    ...data,
    "mine.mjs": `import { shift } from "./parts/shift.mjs";\n${pluginFile("mine", "data[0] += 0 * shift;")}`,
    "parts/shift.mjs": 'export const shift = 1; export const table = new URL("../table.bin", import.meta.url);',
    "table.bin": "1",
  });
  const plugins = ["./mine.mjs", "ridge"];
  const finished = async (changes = {}) =>
    (await planBench({ ...task, plugins, ...changes }, { cwd })).map((planned) => planned.finished);
  const first = await bench({ ...task, plugins }, { cwd });
  expect(await started(bench, { plugins }, cwd)).toEqual([]);
  expect(await bench({ ...task, plugins }, { cwd })).toEqual(first);

  expect(await finished({ set: ["ridge.instanceNorm=false"] })).toEqual([true, false]);
  for (const change of [{ force: true }, { seeds: [1] }, { backend: "cpu" }, { saveForecasts: "f" }, { period: 12 }]) {
    const changes = "period" in change ? { reading: change } : change;
    expect(await finished(changes), JSON.stringify(change)).toEqual([false, false]);
  }
  for (const [file, text, expected] of [
    ["parts/shift.mjs", "export const shift = 2;", [false, true]],
    ["table.bin", "2", [false, true]],
    ["data.csv", hourlyCsv(401), [false, false]],
  ]) {
    const before = readFileSync(join(cwd, file));
    writeFileSync(join(cwd, file), text);
    expect(await finished(), file).toEqual(expected);
    writeFileSync(join(cwd, file), before);
  }
  expect(await finished()).toEqual([true, true]);
});

it("a run is not reused once a file that an option names has changed", async () => {
  const schema = { type: "object", properties: { weights: { type: "string" } } };
  const cwd = project({
    ...data,
    "last.mjs": pluginFile("last"),
    "mine.mjs": `import last from "./last.mjs";\nexport default { ...last, options: ${JSON.stringify(schema)} };`,
    "weights.bin": "1",
  });
  const request = { ...task, plugins: ["./mine.mjs"], set: ["last.weights=weights.bin"] };
  await bench(request, { cwd });
  expect(await planBench(request, { cwd })).toMatchObject([{ finished: true }]);
  writeFileSync(join(cwd, "weights.bin"), "2");
  expect(await planBench(request, { cwd })).toMatchObject([{ finished: false }]);
});

it("a failed run and a damaged record are run again", async () => {
  const cwd = project({ ...data, "fails.mjs": pluginFile("fails", 'throw new Error("no");') });
  const plugins = ["./fails.mjs", "naive", "ridge"];
  await bench({ ...task, plugins }, { cwd });
  truncateSync(
    recordFiles(join(cwd, "results")).find((file) => file.includes("ridge")),
    100,
  );
  expect((await started(bench, { plugins }, cwd)).sort()).toEqual(["fails", "ridge"]);
  expect(await readRecords(join(cwd, "results"))).toHaveLength(3);
});

it("a tuning resumes from the candidates that it has scored", async () => {
  const cwd = project(data);
  const request = { plugins: ["ridge"], grid: ["ridge.instanceNorm=true,false"] };
  expect(await started(tune, request, cwd)).toHaveLength(3);
  const whole = scoresIn(join(cwd, "results"));
  rmSync(join(cwd, "results/records"), { recursive: true });
  expect(await started(tune, request, cwd)).toHaveLength(1);
  expect(scoresIn(join(cwd, "results"))).toEqual(whole);
});

it("a killed command resumes, and two commands share a folder, with the scores of an undisturbed one", async () => {
  const cwd = project({ ...data, "last.mjs": pluginFile("last") });
  const words = `bench --plugins ridge,./last.mjs ${TASK} --seeds 0,1,2 --jobs 1`;
  stratacast(`${words} --out calm`, cwd);
  const out = join(cwd, "results");
  const killed = startStratacast(words, cwd);
  await until(() => recordFiles(out).length >= 2);
  await killed.stop();
  const ends = await Promise.all([startStratacast(words, cwd).ended, startStratacast(words, cwd).ended]);
  expect(ends).toMatchObject(Array(2).fill({ status: 0, stderr: expect.stringContaining("Reusing") }));
  expect(scoresIn(out)).toHaveLength(6);
  expect(scoresIn(out)).toEqual(scoresIn(join(cwd, "calm")));
});

it("shards cover the plan once, and their folders merge", async () => {
  const cwd = project(data);
  const request = { ...task, plugins: ["naive", "ridge"], horizons: [6, 12], seeds: [0, 1] };
  const idsOf = async (shard) => (await planBench({ ...request, shard }, { cwd })).map(({ run }) => run.id);
  const parts = await Promise.all(["1/3", "2/3", "3/3"].map(idsOf));
  expect(parts.map(({ length }) => length).sort()).toEqual([2, 3, 3]);
  expect(parts.flat().sort()).toEqual((await idsOf(undefined)).sort());
  for (const shard of ["0/3", "4/3", "two"]) await expect(idsOf(shard)).rejects.toThrow("Write 2/8");

  for (const part of [1, 2]) {
    await bench({ ...request, shard: `${part}/2`, out: `part${part}`, jobs: 1 }, { cwd });
    cpSync(join(cwd, `part${part}`), join(cwd, "results"), { recursive: true });
  }
  expect(await started(bench, request, cwd)).toEqual([]);
});

it("--dry-run lists the plan and writes nothing", () => {
  const cwd = project(data);
  const { stdout, status } = stratacast(`bench --plugins naive,ridge ${TASK} --dry-run`, cwd);
  expect(stdout).toMatch(/ridge +data +24 +12 +69 +0 +to run\n\n2 to run, 0 finished/);
  expect([status, existsSync(join(cwd, "results"))]).toEqual([0, false]);
});
