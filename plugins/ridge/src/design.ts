import type { NdArray } from "@stratacast/core";

/**
 * The regression. Each (window, channel) pair is one row with `lookback + 1` features.
 * Plain: y on [x, 1]. With instance normalisation, y = m + s (W (x - m) / s + b) = m + W (x - m) + s b, so y - m on
 * [x - m, s]. That minimises the error which is scored, whereas regressing (y - m) / s would favour flat windows.
 */
export interface Design {
  readonly lookback: number;
  readonly horizon: number;
  readonly channels: number;
  readonly instanceNorm: boolean;
}

/** Added to a window's variance, so that a flat window has a deviation. */
export const VARIANCE_FLOOR = 1e-5;

/** Writes one row's features into `features` and returns the level, m or 0, that its targets are measured from. */
export function readFeatures(
  { lookback, channels, instanceNorm }: Design,
  history: NdArray,
  window: number,
  channel: number,
  features: Float64Array,
): number {
  const start = window * lookback * channels + channel;
  let sum = 0;
  for (let i = 0; i < lookback; i++) {
    features[i] = history.data[start + i * channels];
    sum += features[i];
  }
  features[lookback] = 1;
  if (!instanceNorm) return 0;
  const mean = sum / lookback;
  let squares = 0;
  for (let i = 0; i < lookback; i++) {
    features[i] -= mean;
    squares += features[i] * features[i];
  }
  features[lookback] = Math.sqrt(squares / lookback + VARIANCE_FLOOR);
  return mean;
}

/** The dot product of `length` values of `a` from `aStart` with as many of `b` from `bStart`. */
export function dot(a: Float64Array, aStart: number, b: Float64Array, bStart: number, length: number): number {
  // Two running sums let the processor overlap its additions.
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < length; i += 2) {
    even += a[aStart + i] * b[bStart + i];
    odd += a[aStart + i + 1] * b[bStart + i + 1];
  }
  return even + odd + (i < length ? a[aStart + i] * b[bStart + i] : 0);
}

/** Forecasts [windows, horizon, channels] with `weights` of shape [horizon, lookback + 1]. */
export function applyWeights(design: Design, weights: Float32Array, history: NdArray): NdArray {
  const { lookback, horizon, channels } = design;
  const [windows] = history.shape;
  const width = lookback + 1;
  const features = new Float64Array(width);
  const data = new Float32Array(windows * horizon * channels);
  // Four steps share each read of a feature. The padding makes the steps a multiple of four.
  const padded = new Float64Array((horizon + 3) * width);
  padded.set(weights);
  for (let window = 0; window < windows; window++) {
    for (let channel = 0; channel < channels; channel++) {
      const level = readFeatures(design, history, window, channel, features);
      for (let step = 0; step < horizon; step += 4) {
        let first = level;
        let second = level;
        let third = level;
        let fourth = level;
        for (let i = 0, at = step * width; i < width; i++, at++) {
          const feature = features[i];
          first += feature * padded[at];
          second += feature * padded[at + width];
          third += feature * padded[at + 2 * width];
          fourth += feature * padded[at + 3 * width];
        }
        const out = (window * horizon + step) * channels + channel;
        data[out] = first;
        if (step + 1 < horizon) data[out + channels] = second;
        if (step + 2 < horizon) data[out + 2 * channels] = third;
        if (step + 3 < horizon) data[out + 3 * channels] = fourth;
      }
    }
  }
  return { data, shape: [windows, horizon, channels] };
}
