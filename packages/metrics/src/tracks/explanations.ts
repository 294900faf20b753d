import type { Explanation, ExplanationSummary } from "@stratacast/core";
import { quantileSorted } from "simple-statistics";

/** Neighbours on a longer axis are pooled, to keep the record small. */
const MOST_POSITIONS = 256;
/** Of each batch, the rows that are kept for percentiles. The mean reads every row. */
const MOST_ROWS = 1024;

const brief = (value: number): number => Number(value.toPrecision(4));

/** Summarises one array of `explain` along its last axis, a batch of windows at a time. */
export class ExplanationTally {
  private readonly shape: readonly number[];
  private readonly labels?: readonly string[];
  private readonly width: number;
  private readonly pooled: number;
  private readonly positions: { sum: number; count: number; readonly sample: number[] }[];
  private windows = 0;

  constructor(
    private readonly name: string,
    { shape, labels }: Explanation,
  ) {
    this.shape = shape.slice(1);
    this.width = this.shape.at(-1) ?? 1;
    if (labels && labels.length !== this.width) {
      throw new Error(`"${name}" has ${labels.length} labels for a last axis of ${this.width}.`);
    }
    this.pooled = Math.ceil(this.width / MOST_POSITIONS);
    this.labels = this.pooled === 1 ? labels?.map(String) : undefined;
    const length = Math.ceil(this.width / this.pooled);
    this.positions = Array.from({ length }, () => ({ sum: 0, count: 0, sample: [] }));
  }

  add({ data, shape }: Explanation): void {
    const { width, pooled } = this;
    if (String(shape.slice(1)) !== String(this.shape)) throw new Error(`"${this.name}" changes its shape.`);
    const rows = data.length / width;
    const share = MOST_ROWS / rows / pooled;
    for (let row = 0; row < rows; row++) {
      // Steps of the golden ratio, since a fixed stride could fall in with the length of a middle axis.
      const isKept = (row * 0.618033988749895) % 1 < share;
      for (let i = 0; i < width; i++) {
        const position = this.positions[Math.floor(i / pooled)];
        const value = data[row * width + i];
        if (!Number.isFinite(value)) throw new Error(`"${this.name}" holds ${value}.`);
        position.sum += value;
        position.count++;
        if (isKept) position.sample.push(value);
      }
    }
    this.windows += shape[0];
  }

  summary(): ExplanationSummary {
    const { name, shape, windows, pooled, labels, positions } = this;
    const sorted = positions.map(({ sample }) => sample.toSorted((a, b) => a - b));
    const [p10, p50, p90] = [0.1, 0.5, 0.9].map((level) => sorted.map((all) => brief(quantileSorted(all, level))));
    const mean = positions.map(({ sum, count }) => brief(sum / count));
    return { name, shape, windows, pooled, labels, mean, p10, p50, p90 };
  }
}
