import { CALENDAR_FEATURES } from "@stratacast/core";
import type { Dataset } from "../dataset.js";
import { DAY, HOUR, midnightOf, timeOfDay, weekdayOf } from "../time/step.js";

export function hasCalendar({ series, step }: Dataset): boolean {
  return step?.unit !== "count" && series.every(({ times }) => times !== undefined);
}

/** [rows, 4], as `CALENDAR_FEATURES` defines them. */
export function calendarFeatures(times: Float64Array): Float32Array {
  const features = new Float32Array(times.length * CALENDAR_FEATURES);
  const date = new Date(0);
  for (let row = 0, at = 0; row < times.length; row++) {
    const time = times[row];
    date.setTime(time);
    features[at++] = Math.floor(timeOfDay(time) / HOUR) / 23 - 0.5;
    features[at++] = weekdayOf(time) / 6 - 0.5;
    features[at++] = (date.getUTCDate() - 1) / 30 - 0.5;
    features[at++] = Math.floor((time - midnightOf(date.getUTCFullYear(), 0, 1)) / DAY) / 365 - 0.5;
  }
  return features;
}
