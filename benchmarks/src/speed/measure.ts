// Clocks and processes for the speed benchmarks.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));
export const STRATACAST: readonly string[] = [process.execPath, join(ROOT, "scripts/stratacast.mjs")];

/** The milliseconds of each call, over about `seconds` and at least once. */
export async function repeatFor(seconds: number, work: () => Promise<unknown>): Promise<number[]> {
  const end = performance.now() + 1000 * seconds;
  const times: number[] = [];
  do {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  } while (performance.now() < end);
  return times;
}

/** Binds this process, and so its children, to one of its cores. Returns the hardware in words. */
export function useOneCore(): string {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const core = /Cpus_allowed_list:\s*(\d+)/.exec(status)?.[1];
  const pinned = core !== undefined && spawnSync("taskset", ["-acp", core, String(process.pid)]).status === 0;
  const how = pinned ? "one core" : "one thread, not bound to a core (that needs taskset)";
  return `${cpus()[0].model}, ${how}, Node ${process.versions.node}`;
}

/** Runs a command from start to finish. */
export function timeCommand([program, ...words]: readonly string[]): { seconds: number; output: string } {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, words, { encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`${program} ${words.join(" ")} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - start) / 1000, output: stdout };
}

export function markdownTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const rule = header.map((_, column) => (column === 0 ? "---" : "---:"));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
