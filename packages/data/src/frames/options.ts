/** How to read frames, for the grid track. Each key is also a flag: `frameRange` is `--frame-range`. */
export interface FrameOptions {
  readonly frameRange?: readonly number[];
  readonly thresholds?: readonly number[];
  readonly decode?: readonly number[];
  readonly tile?: number;
  readonly shrink?: number;
}

const numbers = (description: string) => ({ type: "array", items: { type: "number" }, description }) as const;

export const frameOptionProperties = {
  frameRange: numbers("read the data as frames, on the fixed scale from low to high, as in 0,70"),
  thresholds: numbers("the values from which a pixel counts as an event (default: fifths of the range)"),
  decode: numbers("the gain and offset that turn a stored number into a value, as in 0.5,-32"),
  tile: { type: "integer", minimum: 1, description: "cut each frame into squares of this many pixels a side" },
  shrink: { type: "integer", minimum: 1, description: "average squares of this many pixels a side into one" },
} as const satisfies Record<keyof FrameOptions, object>;
