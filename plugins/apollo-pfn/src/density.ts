// The network's output: a piecewise-constant (Riemann) density over z-scores.

/** The density covers z-scores from -LIMIT to LIMIT. */
export const LIMIT = 8;

/** `bins + 1` edges, evenly spaced in asinh: narrow near the history's mean, where most values fall. */
export function binEdges(bins: number): Float64Array {
  return Float64Array.from({ length: bins + 1 }, (_, edge) => Math.sinh(((2 * edge) / bins - 1) * Math.asinh(LIMIT)));
}

export function binOf(z: number, bins: number): number {
  return Math.max(0, Math.min(bins - 1, Math.floor(((Math.asinh(z) / Math.asinh(LIMIT) + 1) * bins) / 2)));
}

export function densityMean(masses: Float32Array, edges: Float64Array): number {
  let mean = 0;
  for (let bin = 0; bin < masses.length; bin++) mean += (masses[bin] * (edges[bin] + edges[bin + 1])) / 2;
  return mean;
}

/** Inverts the distribution function. */
export function densityQuantile(masses: Float32Array, edges: Float64Array, level: number): number {
  let below = 0;
  for (let bin = 0; bin < masses.length; bin++) {
    if (below + masses[bin] > level)
      return edges[bin] + ((edges[bin + 1] - edges[bin]) * (level - below)) / masses[bin];
    below += masses[bin];
  }
  return edges[masses.length];
}
