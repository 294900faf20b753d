import type { PredictabilitySettings } from "@stratacast/core";
import { binOf, range, ratio } from "../numbers.js";
import { gather } from "../test-data.js";

const STRATA = 5;

/** Instances sorted into strata, lowest P first. */
export interface Stratification {
  /** Per instance, its stratum; -1 if it has no P. */
  readonly index: Int8Array;
  readonly strata: readonly { from: number; to: number; count: number; p: number | null }[];
}

export function stratify(p: Float64Array, channels: number, settings: PredictabilitySettings): Stratification {
  const shares = range(STRATA + 1).map((edge) => edge / STRATA);
  const index = new Int8Array(p.length).fill(-1);
  const stride = settings.strataScope === "channel" ? channels : 1;
  let edges = shares;
  for (let first = 0; first < stride; first++) {
    let stratumOf = (value: number): number => binOf(value, STRATA);
    if (settings.strata === "quantile" || settings.strataScope === "channel") {
      const sorted = sortedPresent(gather(p, first, stride, new Float64Array(p.length / stride)));
      if (sorted.length === 0) continue;
      const [least, most] = [sorted[0], sorted[sorted.length - 1]];
      const cuts = shares
        .slice(1, -1)
        .map((share) =>
          settings.strata === "quantile" ? sorted[Math.floor(share * sorted.length)] : least + share * (most - least),
        );
      // Equal values stay together, and those at the very bottom stay in the lowest stratum.
      stratumOf = (value) => (value === least ? 0 : cuts.findLastIndex((cut) => value >= cut) + 1);
      if (settings.strataScope === "pooled") edges = [0, ...cuts, 1];
    }
    for (let i = first; i < p.length; i += stride) if (!Number.isNaN(p[i])) index[i] = stratumOf(p[i]);
  }

  const counts = new Float64Array(STRATA);
  const totals = new Float64Array(STRATA);
  for (let i = 0; i < p.length; i++) {
    if (index[i] < 0) continue;
    counts[index[i]]++;
    totals[index[i]] += p[i];
  }
  const strata = range(STRATA).map((s) => ({
    from: edges[s],
    to: edges[s + 1],
    count: counts[s],
    p: ratio(totals[s], counts[s]),
  }));
  return { index, strata };
}

/** A rising copy without the NaNs. */
export function sortedPresent(values: Float64Array): Float64Array {
  // A typed array sorts NaN last.
  const sorted = values.toSorted();
  return sorted.subarray(0, sorted.findLastIndex((value) => !Number.isNaN(value)) + 1);
}
