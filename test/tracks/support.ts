import { bench } from "@stratacast/harness";
import { constantPlugin } from "../support/plugins.js";
import { project } from "../support/project.js";

/** With 300 rows, training ends at row 210 and the test rows start at 240. */
export const [ROWS, TRAIN_END, TEST_START, LOOKBACK, HORIZON] = [300, 210, 240, 24, 12];
export const WINDOW = { data: "d.csv", lookback: LOOKBACK, horizons: [HORIZON] };

export const range = (from: number, to: number) => Array.from({ length: Math.max(0, to - from) }, (_, i) => from + i);
export const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const run = (request, csv: string) => bench({ ...WINDOW, ...request }, { cwd: project({ "d.csv": csv }) });

/**
 * Runs a plugin that keeps all that it is handed, call by call: its task, every window and row of both sets, each input
 * and each release. A structured clone copies the whole buffer behind a view, so that is kept too.
 */
export async function transcript(request, csv: string) {
  const calls = [];
  const keep = (call: string) => (given) => void calls.push({ call, given: structuredClone(given) });
  const plugin = constantPlugin("spy", { capabilities: { covariates: true, online: true } });
  const create = (options, task, context) => {
    const inner = plugin.create(options, task, context);
    keep("create")(task);
    return {
      fit: (...sets) => keep("fit")(sets.map(({ segments, count, batch }) => [segments, batch(range(0, count))])),
      observe: keep("observe"),
      explain: (input) => keep("explain")(input) ?? {},
      predict: (input) => keep("predict")(input) ?? inner.predict(input),
    };
  };
  const [record] = await run({ ...request, plugins: [{ ...plugin, create }] }, csv);
  if (record.status !== "ok") throw new Error(record.error);
  return { calls, record };
}

/** Every byte behind every array of `value`, and all else in it, as text to compare. */
export const bytesOf = (value: unknown): string =>
  JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? Buffer.from(item.buffer).toString("base64") : item));
