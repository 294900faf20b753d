// Turns events into series: one for each event and tile, whose channels are the tile's pixels.
import { InputError } from "@stratacast/core";
import type { Content, Remarks, Series } from "../dataset.js";
import { checkLimit, LIMITS } from "../read/limits.js";
import { counted } from "../wording.js";
import type { FrameEvent } from "./events.js";
import type { StoredFrame } from "./pgm.js";

/** A tile with more of its pixels absent, over an event, lies at the edge of the radar's view or beyond it. */
const MOST_ABSENT = 0.01;

export interface FrameScale {
  readonly low: number;
  readonly high: number;
  readonly thresholds: readonly number[];
}

export interface Cutting extends FrameScale {
  readonly gain: number;
  readonly offset: number;
  /** Stored numbers that mean no data. */
  readonly missing: readonly number[];
  /** Reads no data as `low`, where a task is defined so. Otherwise it is left out of scores. */
  readonly absentIsLow?: boolean;
  readonly tile?: number;
  readonly shrink: number;
}

/** What makes a data set one of frames. Plugins see `low` as 0 and `high` as 1. */
export function frameContent(
  height: number,
  width: number,
  { low, high, thresholds }: FrameScale,
): Omit<Content, "series"> {
  return {
    channels: Array.from({ length: height * width }, (_, pixel) => `${Math.floor(pixel / width)}:${pixel % width}`),
    grid: { height, width, mean: low, deviation: high - low, thresholds },
    window: { lookback: 5, horizon: 10 },
  };
}

interface Layout {
  /** Of a tile, once shrunk. */
  readonly height: number;
  readonly width: number;
  readonly corners: readonly (readonly [top: number, left: number])[];
}

function layOut(frame: StoredFrame, { tile, shrink }: Cutting): Layout {
  const [rows, columns] = [tile ?? frame.height, tile ?? frame.width];
  const size = `${frame.height} rows and ${frame.width} columns`;
  if (rows > frame.height || columns > frame.width) {
    throw new InputError(`--tile ${tile} does not fit in frames of ${size}. Give a smaller one.`);
  }
  if (rows % shrink !== 0 || columns % shrink !== 0) {
    throw new InputError(
      `--shrink ${shrink} must divide ${tile ? `--tile ${tile}` : `the frames' ${size}, or a --tile`}.`,
    );
  }
  const [height, width] = [rows / shrink, columns / shrink];
  if (height * width > LIMITS.columns.most) {
    throw new InputError(
      `A frame of ${height} by ${width} pixels is above the limit of 100,000. Cut it smaller, as in --tile 128 --shrink 4.`,
    );
  }
  const across = Math.floor(frame.width / columns);
  const corners = Array.from({ length: Math.floor(frame.height / rows) * across }, (_, at): [number, number] => [
    Math.floor(at / across) * rows,
    (at % across) * columns,
  ]);
  return { height, width, corners };
}

interface Counts {
  absent: number;
  clipped: number;
}

/** Fills `values` with one tile of a frame. Each is the mean of the pixels of its block that are present. */
function cutTile(
  frame: StoredFrame,
  [top, left]: readonly number[],
  width: number,
  cutting: Cutting,
  values: Float64Array,
  counts: Counts,
): void {
  const { low, high, gain, offset, missing, shrink, absentIsLow } = cutting;
  for (let at = 0; at < values.length; at++) {
    const firstRow = top + Math.floor(at / width) * shrink;
    const firstColumn = left + (at % width) * shrink;
    let sum = 0;
    let present = 0;
    for (let row = firstRow; row < firstRow + shrink; row++) {
      for (let column = firstColumn; column < firstColumn + shrink; column++) {
        const stored = frame.at(row, column);
        const isAbsent = Number.isNaN(stored) || missing.includes(stored);
        if (isAbsent) counts.absent++;
        if (isAbsent && !absentIsLow) continue;
        const value = isAbsent ? low : stored * gain + offset;
        if (value > high) counts.clipped++;
        sum += Math.min(Math.max(value, low), high);
        present++;
      }
    }
    values[at] = sum / present;
  }
}

/** The series in the order of the events, and how many each event gave. */
export async function cutEvents(
  events: readonly FrameEvent[],
  cutting: Cutting,
  remarks: Remarks,
): Promise<{ readonly content: Content; readonly tilesPerEvent: readonly number[] }> {
  const first = await events[0].frames[0].open();
  const { height, width, corners } = layOut(first, cutting);
  const pixels = height * width;
  checkLimit("cells", events.reduce((sum, { frames }) => sum + frames.length, 0) * corners.length * pixels);
  const kept: (Counts & { readonly series: Series })[][] = [];
  for (const { id, frames, times } of events) {
    const tiles = corners.map((corner) => {
      const name = cutting.tile ? `${id} at ${corner.join(":")}` : id;
      const series = { id: name, rows: frames.length, values: new Float64Array(frames.length * pixels), times };
      return { series, absent: 0, clipped: 0 };
    });
    for (const [step, { name, open }] of frames.entries()) {
      const frame = await open();
      if (frame.height !== first.height || frame.width !== first.width) {
        throw new InputError(
          `${name} has ${frame.height} rows and ${frame.width} columns, but ${events[0].frames[0].name} has ` +
            `${first.height} and ${first.width}. All frames must be of one size.`,
        );
      }
      for (const [index, tile] of tiles.entries()) {
        const values = tile.series.values.subarray(step * pixels, (step + 1) * pixels);
        cutTile(frame, corners[index], width, cutting, values, tile);
      }
    }
    const allowed = cutting.tile ? MOST_ABSENT * frames.length * cutting.tile ** 2 : Infinity;
    kept.push(tiles.filter(({ absent }) => absent <= allowed));
  }

  const tiles = kept.flat();
  if (tiles.length === 0)
    throw new InputError("Every tile has over 1% of its pixels absent. Give a smaller --tile, or none.");
  const dropped = events.length * corners.length - tiles.length;
  remarks.notes.push(
    `Read ${counted(events.length, "event")} as ${counted(tiles.length, "series", "series")} of frames, ${height} by ${width}.` +
      (dropped > 0 ? ` Left out ${counted(dropped, "tile")} with over 1% of the pixels absent.` : ""),
  );
  const series = tiles.map((tile) => tile.series);
  const read = series.reduce((sum, { values }) => sum + values.length, 0) * cutting.shrink ** 2;
  const clipped = tiles.reduce((sum, tile) => sum + tile.clipped, 0) / read;
  if (clipped > 0.001) {
    remarks.warnings.push(
      `${(100 * clipped).toFixed(1)}% of the pixels lie above ${cutting.high}, and were clipped. ` +
        "Check --frame-range and --decode; if they mean no data, give --missing.",
    );
  }
  const clock = events.find(({ times }) => times && times.length > 1)?.times;
  const step = clock && ({ unit: "millisecond", size: clock[1] - clock[0] } as const);
  return {
    content: { ...frameContent(height, width, cutting), series, step },
    tilesPerEvent: kept.map((some) => some.length).filter((count) => count > 0),
  };
}
