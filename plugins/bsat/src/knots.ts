// Adaptive knot placement (Algorithm 1), on the grid of L points from 0 to 1.

export interface SplineShape {
  /** n, the number of basis functions. */
  readonly tokens: number;
  /** p */
  readonly degree: number;
}

/** Central differences inside and one-sided ones at the ends. Only ratios matter later, so the step is left out. */
function differences(values: ArrayLike<number>): Float64Array {
  const last = values.length - 1;
  const slopes = new Float64Array(values.length);
  for (let i = 1; i < last; i++) slopes[i] = (values[i + 1] - values[i - 1]) / 2;
  slopes[0] = values[1] - values[0];
  slopes[last] = values[last] - values[last - 1];
  return slopes;
}

/** How much detail each of the L - 1 intervals holds: the p-th root of the p-th derivative, by the trapezoid rule. */
export function intervalMasses(values: ArrayLike<number>, degree: number): Float64Array {
  let feature = differences(values);
  for (let order = 1; order < degree; order++) feature = differences(feature);
  let total = 0;
  for (let i = 0; i < feature.length; i++) total += Math.abs(feature[i]);
  const floor = (1e-6 * total) / feature.length;
  for (let i = 0; i < feature.length; i++) feature[i] = (Math.abs(feature[i]) + floor) ** (1 / degree);
  for (let i = 0; i < feature.length - 1; i++) feature[i] = (feature[i] + feature[i + 1]) / 2;
  return feature.subarray(0, -1);
}

/** The n + p + 1 knots: p + 1 at each end, and the rest at equal quantiles of the clipped masses. */
export function placeKnots(masses: Float64Array, { tokens, degree }: SplineShape, clipFactor: number): Float64Array {
  const interior = tokens - degree - 1;
  const intervals = masses.length;
  let total = 0;
  for (let i = 0; i < intervals; i++) total += masses[i];
  const cumulative = new Float64Array(intervals + 1);
  for (let i = 0; i < intervals; i++)
    cumulative[i + 1] = cumulative[i] + Math.min(masses[i], (clipFactor * total) / interior);

  const knots = new Float64Array(tokens + degree + 1).fill(1, tokens);
  const midpoint = (i: number): number => Math.max(0, i - 0.5) / intervals;
  for (let j = 1, i = 0; j <= interior; j++) {
    const share = j / (interior + 1);
    const level = share * cumulative[intervals];
    while (cumulative[i + 1] < level) i++;
    const within = (level - cumulative[i]) / (cumulative[i + 1] - cumulative[i]);
    // A window with no detail at all, such as a constant, gets even knots.
    knots[degree + j] = total > 0 ? midpoint(i) + within * (midpoint(i + 1) - midpoint(i)) : share;
  }
  return knots;
}
