import { loadWorker } from "@stratacast/harness/internal";
import type { Command } from "commander";
import { reserveStdout } from "../output.js";
import { runProgress } from "../progress.js";
import { addPoolFlags } from "../run-flags.js";

export function define(command: Command): void {
  command.requiredOption("--queue <redis://host:port>", "the Redis that `bench --queue` sends runs to");
  addPoolFlags(command).action(async (flags: { queue: string; jobs?: number; memory?: number }) => {
    reserveStdout();
    const { serveQueue } = await loadWorker();
    await serveQueue(flags, { log: runProgress() });
  });
}
