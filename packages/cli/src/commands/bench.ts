import { bench } from "@stratacast/harness";
import type { Command } from "commander";
import { printJson, reserveStdout } from "../output.js";
import { runProgress } from "../progress.js";
import { concludeRuns, printLeaderboard } from "../results.js";
import { addRunFlags, type RunFlags, runRequest } from "../run-flags.js";

const EXAMPLES = `
Examples:
  stratacast bench --plugins samformer,deepboots
  stratacast bench --plugins ridge,./mine.mjs --data sales.csv --horizons 28
  stratacast bench --suite papers/samformer --datasets etth1 --horizons 96`;

async function run(flags: RunFlags): Promise<void> {
  reserveStdout();
  const request = runRequest(flags);
  const records = await bench(request, { log: runProgress() });
  if (flags.json) printJson(records);
  else printLeaderboard(records);
  await concludeRuns(records, request);
}

export function define(command: Command): void {
  addRunFlags(command).addHelpText("after", EXAMPLES).action(run);
}
