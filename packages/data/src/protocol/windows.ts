import {
  CALENDAR_FEATURES,
  type ForecastInput,
  type LabelledBatch,
  type NdArray,
  type Segment,
  type WindowSet,
} from "@stratacast/core";
import type { Window } from "../dataset.js";

/** The sizes that every window of a task has. */
export interface WindowShape extends Window {
  readonly channels: number;
  readonly calendar: boolean;
  readonly covariates?: { readonly past: number; readonly known: number; readonly static: number };
}

/** A scaled copy of consecutive rows of one series, with NaN where a value is absent or hidden. */
export interface Excerpt {
  readonly series: number;
  readonly firstRow: number;
  /** How many windows it holds. */
  readonly count: number;
  readonly values: Float32Array;
  readonly calendar?: Float32Array;
  readonly past?: Float32Array;
  readonly known?: Float32Array;
  readonly static?: Float32Array;
}

/** Where a window's history starts: an excerpt, and a row within it. */
type Place = readonly [excerpt: Excerpt, row: number];

/** Numbers the windows of some excerpts, and copies them out a batch at a time. */
export class Windows {
  readonly count: number;
  readonly firstIds: readonly number[];
  readonly #excerpts: readonly Excerpt[];
  readonly #shape: WindowShape;
  readonly #complete: boolean;

  constructor(excerpts: readonly Excerpt[], shape: WindowShape) {
    let count = 0;
    this.firstIds = excerpts.map((excerpt) => {
      count += excerpt.count;
      return count - excerpt.count;
    });
    this.count = count;
    this.#excerpts = excerpts;
    this.#shape = shape;
    this.#complete = !excerpts.some(({ values }) => hasAbsent(values));
  }

  locate(ids: ArrayLike<number>): Place[] {
    return Array.from(ids, (id) => {
      if (!Number.isInteger(id) || id < 0 || id >= this.count) {
        throw new RangeError(`There is no window ${id}: ids run from 0 to ${this.count - 1}.`);
      }
      let [low, high] = [0, this.firstIds.length - 1];
      while (low < high) {
        const middle = (low + high + 1) >> 1;
        if (this.firstIds[middle] <= id) low = middle;
        else high = middle - 1;
      }
      return [this.#excerpts[low], id - this.firstIds[low]];
    });
  }

  input(ids: ArrayLike<number>): ForecastInput {
    const places = this.locate(ids);
    const { lookback, horizon, channels, calendar, covariates } = this.#shape;
    const history = gather(places, "values", 0, lookback, channels);
    // Whether there is a mask depends on this batch alone, so that it says nothing about any other row.
    const mask = this.#complete ? undefined : maskOf(history);
    if (mask) fillGaps(history);
    return {
      history,
      ...(mask && { mask }),
      origins: Int32Array.from(places, ([{ firstRow }, row]) => firstRow + row + lookback),
      series: Int32Array.from(places, ([{ series }]) => series),
      ...(calendar && {
        calendar: {
          history: gather(places, "calendar", 0, lookback, CALENDAR_FEATURES),
          future: gather(places, "calendar", lookback, horizon, CALENDAR_FEATURES),
        },
      }),
      ...(covariates && {
        covariates: {
          past: fillGaps(gather(places, "past", 0, lookback, covariates.past)),
          known: fillGaps(gather(places, "known", 0, lookback + horizon, covariates.known)),
          static: gatherStatic(places, covariates.static),
        },
      }),
    };
  }

  labelled(ids: ArrayLike<number>): LabelledBatch {
    const { lookback, horizon, channels } = this.#shape;
    const target = gather(this.locate(ids), "values", lookback, horizon, channels);
    const targetMask = this.#complete ? undefined : maskOf(target);
    if (targetMask) for (let at = 0; at < target.data.length; at++) target.data[at] ||= 0;
    return { ...this.input(ids), ids: Int32Array.from(ids), target, ...(targetMask && { targetMask }) };
  }

  /** The form that `fit` takes. */
  asSet(): WindowSet {
    const matrix = (data: Float32Array, width: number): NdArray => ({ data, shape: [data.length / width, width] });
    const segments = this.#excerpts.map(
      ({ series, firstRow, values, calendar }): Segment => ({
        series,
        firstRow,
        values: matrix(values, this.#shape.channels),
        ...(calendar && { calendar: matrix(calendar, CALENDAR_FEATURES) }),
      }),
    );
    return { count: this.count, segments, batch: (ids) => this.labelled(ids) };
  }
}

/** [windows, rows, width], starting `offset` rows into each window. */
function gather(
  places: readonly Place[],
  field: "values" | "calendar" | "past" | "known",
  offset: number,
  rows: number,
  width: number,
): NdArray {
  const size = rows * width;
  const data = new Float32Array(places.length * size);
  places.forEach(([excerpt, row], window) => {
    const start = (row + offset) * width;
    data.set(excerpt[field]?.subarray(start, start + size) ?? [], window * size);
  });
  return { data, shape: [places.length, rows, width] };
}

function gatherStatic(places: readonly Place[], width: number): NdArray {
  const data = new Float32Array(places.length * width);
  for (const [window, [excerpt]] of places.entries()) data.set(excerpt.static ?? [], window * width);
  return { data: data.map((value) => value || 0), shape: [places.length, width] };
}

function hasAbsent(values: Float32Array): boolean {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) return true;
  return false;
}

function maskOf({ data, shape }: NdArray): NdArray | undefined {
  if (!hasAbsent(data)) return undefined;
  const mask = new Float32Array(data.length);
  for (let at = 0; at < data.length; at++) mask[at] = Number.isNaN(data[at]) ? 0 : 1;
  return { data: mask, shape: [...shape] };
}

/**
 * In place, for [windows, rows, width]. A gap takes the last value before it, a leading gap the first value after it,
 * and a column with no value in its window 0, which is the training mean.
 */
function fillGaps(array: NdArray): NdArray {
  const { data } = array;
  const [, rows, width] = array.shape;
  for (let start = 0; start < data.length; start += rows * width) {
    const end = start + rows * width;
    for (let first = start; first < start + width; first++) {
      let at = first;
      while (at < end && Number.isNaN(data[at])) at += width;
      data[first] = at < end ? data[at] : 0;
    }
    for (let at = start + width; at < end; at++) if (Number.isNaN(data[at])) data[at] = data[at - width];
  }
  return array;
}
