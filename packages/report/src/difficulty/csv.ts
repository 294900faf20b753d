import type { InstanceProfile } from "@stratacast/metrics";
import { stringify } from "csv-stringify/sync";
import { inertText } from "../csv.js";
import type { Figure } from "../format.js";
import type { MeasuredTask } from "./terminal.js";

/** Rises if a column is removed or changes its meaning. */
const CSV_FORMAT = 1;
const HEADER =
  "format,dataset,lookback,horizon,welch,series,origin,time,channel,p,prior_p,mse_lb,variance,stratum,prior_stratum,shift\n";
const CHUNK_LENGTH = 1 << 20;

const digits = (figure: Figure): string => figure?.toPrecision(7) ?? "";

/** A row for each instance of a task, in pieces, since a wide data set has millions. */
export function* instanceCsv(
  { dataset, lookback, horizon, predictability, seriesIds, timeAt }: MeasuredTask,
  instances: Iterable<InstanceProfile>,
  options: { readonly header: boolean },
): Generator<string> {
  // Names repeat in every row, so each is quoted once.
  const quoted = new Map<string, string>();
  const field = (text: string): string => {
    if (!quoted.has(text)) quoted.set(text, stringify([[inertText(text)]], { eof: false }));
    return quoted.get(text) ?? "";
  };
  const task = [CSV_FORMAT, field(dataset), lookback, horizon, predictability.welch?.name].join();
  let chunk = options.header ? HEADER : "";
  let window = { series: -1, origin: -1, fields: "" };
  for (const { series, origin, channel, p, priorP, mseLb, variance, stratum, priorStratum, flagged } of instances) {
    if (series !== window.series || origin !== window.origin) {
      window = { series, origin, fields: [task, field(seriesIds[series]), origin, timeAt(series, origin)].join() };
    }
    const figures = [p, priorP, mseLb, variance].map(digits);
    const shift = flagged === null ? null : Number(flagged);
    chunk += `${[window.fields, field(channel), ...figures, stratum, priorStratum, shift].join()}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}
