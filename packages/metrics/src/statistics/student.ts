import { bisect, gammaln } from "simple-statistics";

/** A 95% interval. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

const PANELS = 128;

/**
 * The 97.5th percentile of Student's t, for any real number of degrees of freedom from 1 up.
 *
 * With t = sqrt(v) tan(a), the density of a is proportional to cos(a)^(v - 1), which Simpson's rule integrates well.
 */
export function studentQuantile(freedom: number): number {
  const scale = Math.exp(gammaln((freedom + 1) / 2) - gammaln(freedom / 2)) / Math.sqrt(Math.PI);
  const massUpTo = (t: number): number => {
    const step = Math.atan(t / Math.sqrt(freedom)) / PANELS;
    let total = 0;
    for (let i = 0; i <= PANELS; i++) {
      const weight = i === 0 || i === PANELS ? 1 : 2 + 2 * (i % 2);
      total += weight * Math.cos(i * step) ** (freedom - 1);
    }
    return (scale * total * step) / 3;
  };
  return bisect((t) => massUpTo(t) - 0.475, 1.9, 12.8, 60, 1e-7);
}

export function studentInterval(centre: number, variance: number, freedom: number): Interval {
  const margin = variance > 0 ? studentQuantile(freedom) * Math.sqrt(variance) : 0;
  return { low: centre - margin, high: centre + margin };
}
