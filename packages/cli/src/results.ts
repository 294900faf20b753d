import { join, resolve } from "node:path";
import { InputError, type RunRecord } from "@stratacast/core";
import { type BenchRequest, readRecords } from "@stratacast/harness";
import { MARKDOWN_FILE, renderTerminal } from "@stratacast/report";
import { writeLeaderboard } from "./commands/leaderboard.js";
import { note, print, warn } from "./output.js";

export function printLeaderboard(records: readonly RunRecord[]): void {
  print(renderTerminal(records, { columns: process.stdout.columns }));
}

/** Renews the leaderboard of the output folder, which ranks earlier records too, and sets the exit code. */
export async function concludeRuns(records: readonly RunRecord[], { out, saveForecasts }: BenchRequest): Promise<void> {
  if (out !== undefined && records.length > 0) {
    // Only the folder's own records: `--out .` must not search a whole project.
    const stored = await readRecords(join(out, "records")).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      warn(`${error.message} Until then the leaderboard holds only these runs.`);
      return records;
    });
    const report = await writeLeaderboard(out, stored);
    const earlier = stored.length - records.length;
    const extent = earlier > 0 ? ` (with ${earlier} earlier record${earlier === 1 ? "" : "s"})` : "";
    note(`Leaderboard: ${resolve(out, MARKDOWN_FILE)}${extent}\nReport: ${report}`);
  }
  if (saveForecasts !== undefined && records.some(({ status }) => status === "ok")) {
    note(`Forecasts: ${resolve(saveForecasts)}`);
  }
  const failed = records.filter(({ status }) => status === "failed").length;
  if (failed > 0) {
    note(`${failed} of ${records.length} runs failed.`);
    process.exitCode = 1;
  }
}
