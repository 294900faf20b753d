import { InputError } from "@stratacast/core";
import type { Remarks } from "../dataset.js";
import { checkLimit } from "../read/limits.js";
import type { ReadingOptions } from "../source.js";
import type { Table } from "../table/table.js";
import { counted, quote } from "../wording.js";
import { undoClockChanges } from "./daylight.js";
import { inferStep, stepsBetween } from "./infer-step.js";
import { describeStep, nextTime, type Step, timeOfDay } from "./step.js";
import type { Times } from "./time-column.js";

/** Where the rows of one series go. */
export interface Placement {
  /** Rows of the table, oldest first. */
  readonly rows: Int32Array;
  /** The step of each. Rows with the same time share one, and a gap leaves some out. */
  readonly slots: Int32Array;
  readonly length: number;
  /** Per step. */
  readonly times?: Float64Array;
}

export interface Timeline {
  readonly placements: readonly Placement[];
  readonly step?: Step;
  readonly utc?: boolean;
}

/** A series in order. `times` are shown to the user; `elapsed` differs from them after a change of the clocks. */
interface Ordered {
  readonly rows: Int32Array;
  readonly times: Float64Array;
  readonly elapsed: Float64Array;
}

/** How far from a whole number of steps a row may be, as a share of a step, and still be on time. */
const JITTER = 0.25;

/** Times with offsets go to UTC, unless they are days, which keep their own date. */
function instantsOf(
  table: Table,
  times: Times,
  groups: readonly Int32Array[],
  remarks: Remarks,
): { values: Float64Array; utc?: boolean } {
  const { walls, offsets, utc, columns } = times;
  if (!offsets) return { values: walls, utc };
  const first = groups[0][0];
  const daily = groups.every((rows) => rows.every((row) => timeOfDay(walls[row]) === timeOfDay(walls[first])));
  // A fixed hour under one offset is an instant like any other.
  const dated = timeOfDay(walls[first]) === 0 || offsets.some((offset) => Math.abs(offset - offsets[first]) > 0);
  if (daily && dated) return { values: walls, utc: offsets.every((offset) => !offset) };
  const bare = groups.flatMap((rows) => rows.find((row) => Number.isNaN(offsets[row])) ?? [])[0];
  if (bare !== undefined) {
    throw new InputError(
      `${quote(columns[0].text(bare))} on ${table.where(bare)}, column ${quote(columns[0].name)}, has no offset from UTC, ` +
        "though other rows have one. Give every row an offset, or none.",
    );
  }
  if (offsets.some(Boolean)) remarks.notes.push("Times have offsets, and are shown in UTC.");
  return { values: walls.map((wall, row) => wall - offsets[row]), utc: true };
}

const pick = (values: Float64Array, places: Int32Array): Float64Array =>
  new Float64Array(places.length).map((_, at) => values[places[at]]);

function order(groups: readonly Int32Array[], values: Float64Array, local: boolean, remarks: Remarks): Ordered[] {
  let [reversed, shuffled, changes] = [false, false, 0];
  const ordered = groups.map((given): Ordered => {
    let balance = 0;
    for (let at = 1; at < given.length; at++) balance += Math.sign(values[given[at]] - values[given[at - 1]]);
    reversed ||= balance < 0;
    const rows = balance < 0 ? given.toReversed() : given;
    const times = pick(values, rows);
    const undone = local ? undoClockChanges(times) : undefined;
    const elapsed = undone?.elapsed ?? times;
    changes = Math.max(changes, undone?.changes ?? 0);
    if (!elapsed.some((time, at) => time < elapsed[at - 1])) return { rows, times, elapsed };
    shuffled = true;
    const places = rows.map((_, at) => at).sort((a, b) => elapsed[a] - elapsed[b] || a - b);
    return { rows: places.map((at) => rows[at]), times: pick(times, places), elapsed: pick(elapsed, places) };
  });
  if (shuffled) remarks.notes.push("The rows were out of order, and were sorted by time.");
  else if (reversed) remarks.notes.push("The newest row comes first, so the order was reversed.");
  if (changes > 0) {
    remarks.warnings.push(
      `The clock skips or repeats an hour ${counted(changes, "time")} on a night when daylight saving starts or ends, ` +
        "so those rows are taken as consecutive. If the times are not local, give --gaps fill.",
    );
  }
  return ordered;
}

/** Counts the skipped steps and the rows that are off the step, and finds an example of each. */
function survey(series: readonly Ordered[], step: Step) {
  const found = { rows: 0, gaps: 0, skipped: 0, longest: 0, longestRow: 0, off: 0, offRow: 0 };
  for (const { rows, elapsed } of series) {
    found.rows += rows.length;
    for (let at = 1; at < rows.length; at++) {
      if (elapsed[at] === elapsed[at - 1]) continue;
      const steps = stepsBetween(elapsed[at - 1], elapsed[at], step);
      const whole = Math.max(1, Math.round(steps));
      if (Math.abs(steps - whole) > JITTER && found.off++ === 0) found.offRow = rows[at];
      if (whole === 1) continue;
      found.gaps++;
      found.skipped += whole - 1;
      if (whole - 1 > found.longest) [found.longest, found.longestRow] = [whole - 1, rows[at]];
    }
  }
  return found;
}

/** Whether skipped steps become absent values. It tells the user of them either way. */
function shouldFill(
  table: Table,
  series: readonly Ordered[],
  step: Step,
  stated: ReadingOptions["gaps"],
  remarks: Remarks,
): boolean {
  if (stated === "ignore") return false;
  const { rows, gaps, skipped, longest, longestRow, off, offRow } = survey(series, step);
  const irregular = off > rows / 5;
  const trading = step.unit === "trading-day";
  const fill = stated === "fill" || !(irregular || trading || skipped > rows);
  if (fill) {
    checkLimit("rows", rows + skipped);
    checkLimit("cells", (rows + skipped) * table.columns.length);
  }
  if (off > 0) {
    remarks.warnings.push(
      `${counted(off, "row is", "rows are")} off the step of ${describeStep(step)}, first on ${table.where(offRow)}. ` +
        "Each row is taken as a step of its own; resample the file if the spacing matters.",
    );
  }
  const extent = `${counted(gaps, "gap")} of ${counted(skipped, "step")} in all; the longest, of ${longest}, ends at ${table.where(longestRow)}.`;
  if (trading && !fill) {
    const holidays = skipped > 0 ? `, as do those around ${counted(skipped, "skipped weekday")}` : "";
    remarks.notes.push(`Only weekdays occur, so they count as consecutive trading days${holidays}.`);
    if (longest > 5) remarks.warnings.push(`${extent} To mark them as missing, give --gaps fill.`);
  } else if (gaps > 0 && fill) {
    remarks.warnings.push(
      `${extent} They are filled with missing values. To take the rows as consecutive, give --gaps ignore.`,
    );
  } else if (gaps > 0 && !irregular) {
    remarks.warnings.push(
      `${extent} That is more than the file has rows, so the rows are taken as consecutive, and the season may need --period. To mark the gaps as missing, give --gaps fill.`,
    );
  }
  return fill;
}

function place({ rows, times, elapsed }: Ordered, step: Step | undefined, fill: boolean, keep: boolean): Placement {
  const slots = new Int32Array(rows.length);
  for (let at = 1; at < rows.length; at++) {
    const steps = step && fill ? Math.max(1, Math.round(stepsBetween(elapsed[at - 1], elapsed[at], step))) : 1;
    slots[at] = slots[at - 1] + (elapsed[at] === elapsed[at - 1] && !keep ? 0 : steps);
  }
  const length = slots[rows.length - 1] + 1;
  const all = new Float64Array(length).fill(Number.NaN);
  for (let at = 0; at < rows.length; at++) all[slots[at]] = times[at];
  for (let slot = 1; step && slot < length; slot++)
    if (Number.isNaN(all[slot])) all[slot] = nextTime(all[slot - 1], step);
  return { rows, slots, length, times: all };
}

/** Puts the rows of each series in order and on a regular step. Without times they stay as they are. */
export function layOut(
  table: Table,
  groups: readonly Int32Array[],
  times: Times | undefined,
  options: ReadingOptions,
  remarks: Remarks,
): Timeline {
  if (!times)
    return { placements: groups.map((rows) => ({ rows, slots: rows.map((_, at) => at), length: rows.length })) };
  const { values, utc } = instantsOf(table, times, groups, remarks);
  const series = order(groups, values, !utc && !times.counted && options.gaps !== "fill", remarks);
  const step =
    inferStep(
      series.map(({ elapsed }) => elapsed),
      times.counted ?? false,
    ) ?? (times.counted ? { unit: "count", size: 1 } : undefined);
  const fill = step !== undefined && shouldFill(table, series, step, options.gaps, remarks);
  return {
    step,
    utc: utc || undefined,
    placements: series.map((one) => place(one, step, fill, options.duplicates === "keep")),
  };
}
