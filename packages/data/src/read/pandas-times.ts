// Parquet has no type for a period or a time zone, so pandas describes them in the file's metadata. Without that, a
// period is a bare count, and a local midnight falls on the day before.
import { InputError } from "@stratacast/core";
import { DAY } from "../time/step.js";
import { quote } from "../wording.js";
import type { Cell } from "./grid.js";

type Restore = (cell: Cell) => Cell;

interface PandasColumn {
  readonly field_name?: string;
  readonly numpy_type?: string;
  readonly metadata?: { readonly timezone?: string } | null;
}

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const WEEKDAYS = "SUN MON TUE WED THU FRI SAT".split(" ");
const MINUTE = 60_000;
/** Under the names of pandas 2.2, and those of earlier versions. */
const FIXED_PERIODS = new Map(
  Object.entries({ D: DAY, h: 60 * MINUTE, H: 60 * MINUTE, min: MINUTE, T: MINUTE, s: 1000, S: 1000, ms: 1, L: 1 }),
);
const MONTHS_IN = new Map(Object.entries({ M: 1, Q: 3, Y: 12, A: 12 }));
/** Week 0 of those that end on a Sunday starts on 22 December 1969. */
const FIRST_WEEK_START = -10;

/** When the period of each number starts. They are counted from 1970, and named for the day or month that ends them. */
function periodStart(frequency: string): ((ordinal: number) => number) | undefined {
  const [unit, end] = frequency.replace(/^\d+/, "").split("-");
  const [length, months] = [FIXED_PERIODS.get(unit), MONTHS_IN.get(unit)];
  if (length) return (ordinal) => ordinal * length;
  if (months) return (ordinal) => Date.UTC(1970, months * ordinal + MONTHS.indexOf(end ?? "DEC") - 11);
  if (unit === "W") return (ordinal) => (FIRST_WEEK_START + 7 * ordinal + WEEKDAYS.indexOf(end ?? "SUN")) * DAY;
  return undefined;
}

function fromPeriods(name: string, frequency: string): Restore {
  const startOf = periodStart(frequency);
  if (!startOf) {
    throw new InputError(
      `Column ${quote(name)} holds pandas periods of ${quote(frequency)}. Apply to_timestamp() first.`,
    );
  }
  // The number of NaT is too large to be read as one.
  return (cell) => (typeof cell === "number" ? new Date(startOf(cell)) : "");
}

/** Writes each instant as a CSV export would: the local time, with its offset. */
function inZone(zone: string): Restore {
  const clock = /^[+-]/.test(zone)
    ? undefined
    : new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  return (cell) => {
    if (!(cell instanceof Date)) return cell;
    const [offset, sign, hours, minutes] = /([+-])(\d\d):(\d\d)/.exec(clock?.format(cell) ?? zone) ?? [
      "+00:00",
      "+",
      0,
      0,
    ];
    const shift = Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * MINUTE;
    return new Date(cell.getTime() + shift).toISOString().replace("Z", offset);
  };
}

/** By column name, what turns a stored cell into the time that it stands for. `described` is the metadata's JSON. */
export function pandasTimes(described: string | undefined): Map<string, Restore> {
  const restorers = new Map<string, Restore>();
  const columns: readonly PandasColumn[] = JSON.parse(described ?? "{}").columns ?? [];
  for (const { field_name: name = "", numpy_type: type = "", metadata } of columns) {
    const [frequency, zone] = [/^period\[(.+)\]$/.exec(type)?.[1], metadata?.timezone];
    if (frequency) restorers.set(name, fromPeriods(name, frequency));
    else if (zone && zone !== "UTC") {
      try {
        restorers.set(name, inZone(zone));
      } catch {
        // A zone that this Node does not know. The instants are right all the same, in UTC.
      }
    }
  }
  return restorers;
}
