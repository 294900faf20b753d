import { join } from "node:path";
import { readRecords } from "@stratacast/harness";

/** All of a folder's records but their clocks, as text to compare. A damaged record throws. */
export async function scoresIn(out: string): Promise<string> {
  const records = await readRecords(join(out, "records"));
  return records
    .map((record) => JSON.stringify({ ...record, timings: undefined, finishedAt: undefined }))
    .sort()
    .join("\n");
}
