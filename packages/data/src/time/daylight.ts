import { commonest } from "../read/grid.js";
import { daysInMonth, HOUR, timeOfDay, weekdayOf } from "./step.js";

/** The Sunday nights on which the clocks of Europe, North America, Australia or New Zealand change, or once did. */
function mayChange(time: number): boolean {
  const date = new Date(time);
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()];
  if (weekdayOf(time) !== 6 || timeOfDay(time) < HOUR || timeOfDay(time) > 4 * HOUR) return false;
  const last = day + 7 > daysInMonth(date.getUTCFullYear(), month - 1);
  return (
    (last && [3, 9, 10].includes(month)) ||
    (day <= 7 && [4, 10, 11].includes(month)) ||
    (month === 3 && day >= 8 && day <= 14)
  );
}

/**
 * The time that has really passed at each of a series' local times, given oldest first, if its clock skips an hour
 * and repeats one by turns. Skips alone, year after year, are hours that the file lacks.
 */
export function undoClockChanges(
  times: Float64Array,
): { readonly elapsed: Float64Array; readonly changes: number } | undefined {
  const head = times.subarray(0, 500);
  const step = commonest(head.subarray(1).map((time, at) => time - head[at])) ?? 0;
  if (step <= 0 || HOUR % step !== 0) return undefined;
  const elapsed = times.slice();
  let [shift, changes, last] = [0, 0, 0];
  for (let at = 1; at < times.length; at++) {
    const jump = times[at] - times[at - 1] - step;
    if (Math.abs(jump) === HOUR && mayChange(times[at - 1] + step)) {
      if (jump === last) return undefined;
      [shift, last] = [shift - jump, jump];
      changes++;
    }
    elapsed[at] += shift;
  }
  return changes > 0 ? { elapsed, changes } : undefined;
}
