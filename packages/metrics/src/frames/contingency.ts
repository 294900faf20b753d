import type { EventScores } from "@stratacast/core";

/** Correct negatives, false alarms, misses and hits: the index is 2 for a true event plus 1 for a forecast one. */
export type Contingency = Float64Array;

export const emptyContingency = (): Contingency => new Float64Array(4);

/** Adds each pixel whose truth is present. */
export function countEvents(counts: Contingency, truth: Float32Array, forecast: Float32Array, threshold: number): void {
  for (let at = 0; at < truth.length; at++) {
    if (!Number.isNaN(truth[at])) counts[(truth[at] >= threshold ? 2 : 0) + (forecast[at] >= threshold ? 1 : 0)]++;
  }
}

export function eventScores([d, b, c, a]: Contingency): EventScores {
  const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);
  return {
    csi: ratio(a, a + b + c),
    hss: ratio(2 * (a * d - b * c), (a + c) * (c + d) + (a + b) * (b + d)),
    pod: ratio(a, a + c),
    far: ratio(b, a + b),
  };
}

/** The largest value of each whole block of `size` by `size`, over the pixels whose truth is present; NaN if none is. */
export function maxPool(frame: Float32Array, truth: Float32Array, width: number, size: number): Float32Array {
  const [down, across] = [Math.floor(frame.length / width / size), Math.floor(width / size)];
  const pooled = new Float32Array(down * across).fill(Number.NaN);
  for (let row = 0; row < down * size; row++) {
    for (let column = 0; column < across * size; column++) {
      const at = row * width + column;
      const block = Math.floor(row / size) * across + Math.floor(column / size);
      if (!Number.isNaN(truth[at]) && !(pooled[block] >= frame[at])) pooled[block] = frame[at];
    }
  }
  return pooled;
}
