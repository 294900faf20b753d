import type { LabelledBatch, NdArray, Random, WindowSet } from "@stratacast/core";
import { type Design, readFeatures } from "./design.js";

/** A (window, channel) pair with a gap in its history, which comes filled, or in its target. */
export interface GappedRow {
  readonly features: Float64Array;
  /** [horizon], less the level; NaN where absent. */
  readonly target: Float64Array;
  /** How many pairs it stands for. */
  readonly weight: number;
}

/** Up to this share of the pairs is simply left out, which keeps one factorisation for the whole horizon. */
const NEGLIGIBLE_SHARE = 0.1;
/** Each such row costs lookback squared, so beyond this many a random sample stands for all. */
const MOST_ROWS = 20_000;
const VALUES_PER_BATCH = 2 ** 20;

function hasGap(mask: NdArray | undefined, window: number, channel: number): boolean {
  if (!mask) return false;
  const [, steps, channels] = mask.shape;
  for (let step = 0; step < steps; step++) if (!mask.data[(window * steps + step) * channels + channel]) return true;
  return false;
}

/** The `target` of a row. */
export function targetOf(
  { horizon, channels }: Design,
  { target, targetMask }: LabelledBatch,
  window: number,
  channel: number,
  level: number,
): Float64Array {
  return new Float64Array(horizon).map((_, step) => {
    const at = (window * horizon + step) * channels + channel;
    return targetMask?.data[at] === 0 ? Number.NaN : target.data[at] - level;
  });
}

/** The rows to add to the `completeRows` pairs of `windows` that have no gap. */
export function gappedRows(design: Design, windows: WindowSet, completeRows: number, random: Random): GappedRow[] {
  const { lookback, horizon, channels } = design;
  const gapped = windows.count * channels - completeRows;
  if (gapped <= NEGLIGIBLE_SHARE * windows.count * channels) return [];
  const weight = Math.max(1, gapped / MOST_ROWS);
  const batchSize = Math.ceil(VALUES_PER_BATCH / ((lookback + horizon) * channels));
  const rows: GappedRow[] = [];
  for (let first = 0; first < windows.count; first += batchSize) {
    const ids = Int32Array.from({ length: Math.min(batchSize, windows.count - first) }, (_, i) => first + i);
    const batch = windows.batch(ids);
    const { history, mask, targetMask } = batch;
    for (let window = 0; window < ids.length; window++) {
      for (let channel = 0; channel < channels; channel++) {
        if (random.uniform() * weight >= 1) continue;
        if (!hasGap(mask, window, channel) && !hasGap(targetMask, window, channel)) continue;
        const features = new Float64Array(lookback + 1);
        const level = readFeatures(design, history, window, channel, features);
        rows.push({ features, target: targetOf(design, batch, window, channel, level), weight });
      }
    }
  }
  return rows;
}
