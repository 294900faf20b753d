// From the discrepancies of one channel's windows to their loss weights. A window without one (NaN) keeps weight 1.
import type { Options } from "./options.js";

/** The series are float32, whose rounding alone spreads equal discrepancies by about 1e-5, and would fill the bins. */
const LEAST_RANGE = 1e-4;

/** Each weight is the smoothed histogram at the window's discrepancy, scaled so that the weights average 1. */
export function densityWeights(discrepancies: Float64Array, options: Options): Float64Array {
  const { bins, exponent, kernelRadius } = options;
  const known = discrepancies.filter((value) => !Number.isNaN(value));
  const least = known.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const range = known.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY) - least;
  if (range < LEAST_RANGE) return discrepancies.map(() => 1);

  // `bins` edges from the least to the greatest, so the top bin holds the greatest alone.
  const binOf = (value: number): number => Math.floor((bins - 1) * ((value - least) / range));
  const counts = new Float64Array(bins);
  for (const value of known) counts[binOf(value)]++;
  const heights = counts.map((count) => count && count ** exponent);
  const taps = kernelTaps(options);
  const density = heights.map((_, bin) =>
    taps.reduce((sum, tap, place) => sum + tap * (heights[bin + place - kernelRadius] ?? 0), 0),
  );
  const mean = counts.reduce((sum, count, bin) => sum + count * density[bin], 0) / known.length;
  return discrepancies.map((value) => (Number.isNaN(value) ? 1 : density[binOf(value)] / mean));
}

/** invLD, with the constant of the authors' code and no rescaling. */
export function inverseWeights(discrepancies: Float64Array): Float64Array {
  return discrepancies.map((value) => (Number.isNaN(value) ? 1 : 1.3 / (Math.abs(value) + 1)));
}

/** 2 `kernelRadius` + 1 taps, with 1 in the middle. */
export function kernelTaps({ kernel, kernelRadius, sigma }: Options): number[] {
  const size = 2 * kernelRadius + 1;
  const tapAt = {
    triangular: (offset: number) => 1 - Math.abs(offset) / (kernelRadius + 1),
    laplace: (offset: number) => Math.exp(-Math.abs(offset) / sigma),
    // The authors blur a unit impulse of the kernel's length, with reflecting borders and a Gaussian cut at 4 sigma.
    // The impulse's mirror images lie `size` apart, which makes the taps much flatter than a sampled Gaussian.
    gaussian(offset: number) {
      const reach = Math.round(4 * sigma);
      let sum = 0;
      for (let gap = -reach; gap <= reach; gap++)
        if ((gap - offset) % size === 0) sum += Math.exp(-0.5 * (gap / sigma) ** 2);
      return sum;
    },
  }[kernel];
  return Array.from({ length: size }, (_, place) => tapAt(place - kernelRadius) / tapAt(0));
}
