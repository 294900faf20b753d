// The speed of whole commands, and of SAMformer's step, on one core. It needs no Python.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "simple-statistics";
import { CASES } from "./cases.js";
import { markdownTable, STRATACAST, useOneCore } from "./measure.js";
import { ours } from "./ours.js";

const SAMPLE_EVERY_MS = 20;

/** The sum of the peak resident memory of a process and of each descendant, in MB; 0 without /proc. */
function peakMegabytes(pid: number): number {
  try {
    const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return children.reduce((sum, child) => sum + peakMegabytes(Number(child)), kilobytes / 1024);
  } catch {
    return 0;
  }
}

async function runOnce(words: string): Promise<{ seconds: number; megabytes: number }> {
  // A new folder each time, so that no finished run is reused.
  const folder = mkdtempSync(join(tmpdir(), "stratacast-speed-"));
  const out = words.startsWith("bench") ? ["--out", folder] : [];
  const start = performance.now();
  const child = spawn(STRATACAST[0], [STRATACAST[1], ...words.split(" "), ...out], { stdio: "ignore" });
  let megabytes = 0;
  const sampler = setInterval(() => {
    megabytes = Math.max(megabytes, peakMegabytes(child.pid ?? 0));
  }, SAMPLE_EVERY_MS);
  const [code] = await once(child, "exit");
  const seconds = (performance.now() - start) / 1000;
  clearInterval(sampler);
  rmSync(folder, { recursive: true });
  if (code !== 0) throw new Error(`"stratacast ${words}" failed. Run it alone to see why.`);
  return { seconds, megabytes };
}

async function commandRow(words: string, repeats: number, target: string): Promise<string[]> {
  const runs = [];
  while (runs.length < repeats) runs.push(await runOnce(words));
  const megabytes = Math.max(...runs.map((run) => run.megabytes));
  const seconds = median(runs.map((run) => run.seconds)).toFixed(2);
  return [`\`${words}\``, megabytes ? `${seconds} s, ${megabytes.toFixed(0)} MB` : `${seconds} s`, target];
}

async function stepRow(): Promise<string[]> {
  const [samformer] = CASES;
  const contender = await ours(samformer, "compiled");
  await contender.time("step", 0.5);
  const milliseconds = median(await contender.time("step", 2));
  await contender.close();
  return [`A SAMformer step at lookback ${samformer.lookback}`, `${milliseconds.toFixed(2)} ms`, "4 ms"];
}

console.log(`${useOneCore()}. Medians, start to finish.\n`);
const rows = [
  await commandRow("--help", 7, "0.4 s"),
  await commandRow("bench --plugins naive --datasets etth1 --lookback 96 --horizons 96", 5, "2 s"),
  await commandRow("bench --suite papers/deepboots --datasets etth2 --horizons 96", 3, "20 s, 500 MB"),
  await stepRow(),
];
console.log(markdownTable(["What", "Measured", "Target"], rows));
