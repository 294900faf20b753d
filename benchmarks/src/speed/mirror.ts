// A case's network in PyTorch: the scripts of benchmarks/speed, and the files that they read.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { loadDataset } from "@stratacast/data";
import { type Contender, HORIZON, type SpeedCase } from "./cases.js";
import { ROOT, timeCommand } from "./measure.js";
import { subjectOf } from "./ours.js";

export type Mode = "eager" | "compile";

const PYTHON = process.env.STRATACAST_PYTHON ?? "python3";
const script = (name: string): string => join(ROOT, "benchmarks/speed", name);

export function pytorchVersion(): string | undefined {
  try {
    return timeCommand([PYTHON, "-c", "import numpy, torch; print(torch.__version__)"]).output.trim();
  } catch {
    return undefined;
  }
}

/** Writes the case's options, first weights and batch into `folder`. */
export async function exportCase(speedCase: SpeedCase, folder: string): Promise<void> {
  const { forecaster, options, inputs } = await subjectOf(speedCase, "compiled");
  const arrays = Object.entries({ ...inputs, ...forecaster.weights.snapshot() });
  const shapes = Object.fromEntries(arrays.map(([name, { shape }]) => [name, shape]));
  writeFileSync(join(folder, "case.json"), JSON.stringify({ ...speedCase, horizon: HORIZON, options, shapes }));
  const bytes = arrays.map(([, { data }]) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  writeFileSync(join(folder, "arrays.bin"), Buffer.concat(bytes));
}

export async function exportData(file: string): Promise<void> {
  const { channels, series } = await loadDataset({ dataset: "etth1" });
  const [{ values, times = [] }] = series;
  const rows = Array.from(times, (time, row) => [
    new Date(time).toISOString().slice(0, 19),
    ...values.subarray(row * channels.length, (row + 1) * channels.length),
  ]);
  writeFileSync(file, [["date", ...channels], ...rows].join("\n"));
}

export function wholeRunCommand(folder: string, mode: Mode, data: string): string[] {
  return [PYTHON, script("whole_run.py"), folder, mode, data];
}

/** A Python process that answers one line of JSON for each that it is sent. */
export function mirror(folder: string, mode: Mode): Contender {
  const child = spawn(PYTHON, [script("worker.py"), folder, mode], { stdio: ["pipe", "pipe", "inherit"] });
  const closed = once(child, "close");
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function ask(work: string, amount: number): Promise<number[]> {
    child.stdin.write(`${JSON.stringify([work, amount])}\n`);
    const { value, done } = await answers.next();
    if (done) throw new Error(`The PyTorch mirror (${mode}) stopped. Its message is above.`);
    return JSON.parse(value);
  }
  return {
    losses: (steps) => ask("losses", steps),
    time: ask,
    async close() {
      child.stdin.end();
      await closed;
    },
  };
}
