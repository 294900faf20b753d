import { commonest } from "../read/grid.js";
import { DAY, daysInMonth, HOUR, MINUTE, SECOND, type Step, WEEK, weekdayOf } from "./step.js";

const MONTH = 30.44 * DAY;
const ROUND_STEPS = [SECOND, MINUTE, HOUR].flatMap((unit) =>
  [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30].map((count) => count * unit),
);

/** Midnight in a zone ahead of UTC falls on the evening before, so half a day is added. */
function monthIndex(time: number): number {
  const date = new Date(time + DAY / 2 - 1);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

const monthIndexOf = (time: number, day: number): number => (day >= 28 ? monthIndex(time - 2 * DAY) : monthIndex(time));

/** Weekdays since a Monday. */
function weekdayIndex(time: number): number {
  return 5 * Math.floor((time / DAY + 3) / 7) + weekdayOf(time);
}

/** How many steps apart two times are. It is a fraction where they are off the step. */
export function stepsBetween(from: number, to: number, step: Step): number {
  if (step.unit === "trading-day") return weekdayIndex(to) - weekdayIndex(from);
  if (step.unit === "month") return (monthIndexOf(to, step.day) - monthIndexOf(from, step.day)) / step.size;
  return (to - from) / step.size;
}

function differences(clocks: readonly Float64Array[], between: (from: number, to: number) => number): Float64Array {
  const all = new Float64Array(clocks.reduce((sum, { length }) => sum + length, 0));
  let count = 0;
  for (const times of clocks) {
    for (let at = 1; at < times.length; at++)
      if (times[at] !== times[at - 1]) all[count++] = between(times[at - 1], times[at]);
  }
  return all.subarray(0, count).sort();
}

function monthlyStep(clocks: readonly Float64Array[], gaps: Float64Array): Step | undefined {
  const dates = clocks.flatMap((times) => Array.from(times.subarray(0, 60), (time) => new Date(time)));
  const days = dates.map((date) => date.getUTCDate());
  const atEnd = dates.filter((date) => daysInMonth(date.getUTCFullYear(), date.getUTCMonth()) === date.getUTCDate());
  const sameDay = days.every((day) => day === days[0]);
  const day = atEnd.length > dates.length / 2 ? 31 : (commonest(days) as number);
  // Four-weekly dates drift through the months.
  if (!sameDay && gaps.every((gap) => gap === gaps[0])) return undefined;
  const months = differences(clocks, (from, to) => monthIndexOf(to, day) - monthIndexOf(from, day));
  const size = commonest(months) as number;
  const near = gaps.filter((gap, index) => Math.abs(gap - months[index] * MONTH) < 5 * DAY).length;
  return months[0] > 0 && near >= 0.9 * gaps.length ? { unit: "month", size, day } : undefined;
}

/** Only weekdays, over two weekends or more, or over one if no other day is absent. */
function isTrading(clocks: readonly Float64Array[], gaps: Float64Array): boolean {
  if (clocks.some((times) => times.some((time) => weekdayOf(time) > 4))) return false;
  const weekends = differences(clocks, (from, to) =>
    Number(weekdayOf(to) <= weekdayOf(from) || to - from >= WEEK),
  ).filter(Boolean);
  return weekends.length > 1 || (weekends.length === 1 && gaps[gaps.length - 1] <= 3 * DAY + HOUR);
}

/** The usual distance between the rising times of some series. `counted` times are plain numbers. */
export function inferStep(clocks: readonly Float64Array[], counted: boolean): Step | undefined {
  const gaps = differences(clocks, (from, to) => (counted ? Number((to - from).toPrecision(7)) : to - from));
  if (gaps.length === 0) return undefined;
  const [usual, median] = [commonest(gaps) as number, gaps[(gaps.length - 1) >> 1]];
  const share = gaps.filter((gap) => gap === usual).length / gaps.length;
  const exact = share >= 0.5 || gaps.every((gap) => gap % usual === 0);
  if (counted) return { unit: "count", size: exact ? usual : median };
  const monthly = gaps[0] > 25 * DAY ? monthlyStep(clocks, gaps) : undefined;
  if (monthly) return monthly;
  // A logger's clock jitters about a round step.
  const round = [...ROUND_STEPS, DAY, WEEK].find((size) => Math.abs(median / size - 1) < 0.05);
  const size = share >= 0.9 ? usual : (round ?? (exact ? usual : median));
  return size === DAY && isTrading(clocks, gaps) ? { unit: "trading-day", size: 1 } : { unit: "millisecond", size };
}
