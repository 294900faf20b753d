import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { bench } from "@stratacast/harness";
import { expect, it } from "vitest";
import { isRunning, scoresIn, startStratacast, until } from "../support/background.js";
import { stratacast } from "../support/command.js";
import { hourlyCsv, pluginFile, project } from "../support/project.js";

const TASK = "--data data.csv --lookback 24 --horizons 12";
const data = { "data.csv": hourlyCsv(400) };

/** Starts a process of its own, writes both ids down, and then never yields. */
const stuck = `import { spawn } from "node:child_process";
import { renameSync, writeFileSync } from "node:fs";
${pluginFile(
  "stuck",
  `const helper = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"], { stdio: "ignore" });
  const file = new URL("pids.json", import.meta.url);
  writeFileSync(new URL(file + ".part"), JSON.stringify([process.pid, helper.pid]));
  renameSync(new URL(file + ".part"), file);
  for (;;);`,
)}`;

async function pidsIn(cwd) {
  await until(() => existsSync(join(cwd, "pids.json")));
  return JSON.parse(readFileSync(join(cwd, "pids.json"), "utf8"));
}

it("a plugin that exits, crashes, waits for ever or takes too much memory fails its own run only", () => {
  const cwd = project({
    ...data,
    "exits.mjs": pluginFile("exits", 'console.log("goodbye"); process.exit(0);'),
    "crashes.mjs": pluginFile("crashes", 'process.kill(process.pid, "SIGKILL");'),
    "waits.mjs": pluginFile("waits", "await new Promise(() => {});"),
    "hoards.mjs": pluginFile(
      "hoards",
      "globalThis.kept = Array.from({ length: 8 }, () => Buffer.alloc(1e8, 1)); for (;;);",
    ),
    "litters.mjs": pluginFile("litters", "Math.abs = () => 0;"),
  });
  const plugins = "./exits.mjs,./crashes.mjs,./waits.mjs,./hoards.mjs,./litters.mjs,naive";
  const { status, stdout, stderr } = stratacast(`bench --plugins ${plugins} ${TASK} --memory 500 --jobs 1 --json`, cwd);
  const [exits, crashes, waits, hoards, , naive] = JSON.parse(stdout);
  expect(exits).toMatchObject({ status: "failed", error: expect.stringContaining("exit code 0") });
  expect(crashes.error).toMatch(/SIGKILL|exit code/);
  expect(waits.error).toContain("never settle");
  expect(hoards.error).toContain("more than 500 MB of memory. Raise --memory");
  expect(naive.metrics.mae).toBeGreaterThan(0);
  expect(stderr).toContain("goodbye");
  expect(status).toBe(1);
});

it("--timeout ends a plugin that never yields, with what it started", async () => {
  const cwd = project({ ...data, "stuck.mjs": stuck });
  const { stdout } = stratacast(`bench --plugins ./stuck.mjs ${TASK} --timeout 2 --json`, cwd);
  expect(JSON.parse(stdout)[0].error).toBe("Timed out after 2 s. Raise --timeout to allow more.");
  const pids = await pidsIn(cwd);
  await until(() => !pids.some(isRunning));
});

it.each(["SIGINT", "SIGKILL"])("%s leaves no process behind, and no record of the run that it cut", async (signal) => {
  const cwd = project({ ...data, "stuck.mjs": stuck });
  const command = startStratacast(`bench --plugins ./stuck.mjs ${TASK}`, cwd);
  const pids = await pidsIn(cwd);
  expect(pids.every(isRunning)).toBe(true);
  expect(await command.stop(signal)).toMatchObject({ signal });
  await until(() => !pids.some(isRunning));
  expect(scoresIn(join(cwd, "results"))).toEqual([]);
});

it("an aborted library call ends its processes and rejects", async () => {
  const cwd = project({ ...data, "stuck.mjs": stuck });
  const controller = new AbortController();
  const request = { plugins: ["./stuck.mjs"], data: "data.csv", lookback: 24, horizons: [12] };
  const call = bench(request, { cwd, signal: controller.signal });
  const [pid] = await pidsIn(cwd);
  controller.abort(new Error("enough"));
  await expect(call).rejects.toThrow("enough");
  expect(isRunning(pid)).toBe(false);
});

it("scores depend neither on the number of jobs nor on order, and the longest run starts first", async () => {
  const cwd = project(data);
  const request = { data: "data.csv", lookback: 24, horizons: [12], seeds: [0, 1], set: ["deepboots.epochs=1"] };
  const order = [];
  const log = { started: ({ run }) => order.push(run.plugin) };
  await bench({ ...request, plugins: ["ridge", "deepboots"], jobs: 1, out: "one" }, { cwd, log });
  await bench({ ...request, plugins: ["deepboots", "ridge"], seeds: [1, 0], jobs: 2, out: "two" }, { cwd });
  expect(order).toEqual(["deepboots", "deepboots", "ridge", "ridge"]);
  expect(scoresIn(join(cwd, "one")).map(({ status }) => status)).toEqual(["ok", "ok", "ok", "ok"]);
  expect(scoresIn(join(cwd, "two"))).toEqual(scoresIn(join(cwd, "one")));
});
