import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { afterAll } from "vitest";
import { CHECKOUT } from "./command.js";

const started = [];
afterAll(() => {
  for (const child of started) child.kill("SIGKILL");
});

/** Starts a program that the test's end kills, if nothing does sooner. */
export function background(program: string, argv: string[], cwd: string, env = {}) {
  const child = spawn(program, argv, { cwd, env: { ...process.env, npm_lifecycle_event: undefined, ...env } });
  started.push(child);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
  const ended = new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, ...output })));
  const stop = (signal = "SIGKILL") => {
    child.kill(signal);
    return ended;
  };
  return { child, output, ended, stop };
}

export function startStratacast(words: string, cwd: string, env = {}) {
  return background(process.execPath, [`${CHECKOUT}scripts/stratacast.mjs`, ...words.split(" ")], cwd, env);
}

/** Waits for a condition. The test's own time limit ends a wait in vain. */
export async function until(condition: () => unknown) {
  while (!(await condition())) await setTimeout(20);
}

export function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    // A process that has ended is still listed until its parent, or the system, collects it.
    return !existsSync("/proc/self") || !/^State:\s*Z/m.test(readFileSync(`/proc/${pid}/status`, "utf8"));
  } catch {
    return false;
  }
}

export function recordFiles(out: string) {
  const folder = join(out, "records");
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith(".json"))
    .map((name) => join(folder, name));
}

/** What must not depend on where, when or in which order the runs were carried out. */
export function scoresIn(out: string) {
  return recordFiles(out).map((file) => {
    const { timings, finishedAt, ...rest } = JSON.parse(readFileSync(file, "utf8"));
    return rest;
  });
}
