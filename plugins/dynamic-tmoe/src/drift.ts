// The distribution shift detector (equations 1 and 2), on the host in float64.
import type { NdArray } from "@stratacast/core";
import { mean, median, standardDeviation } from "simple-statistics";
import type { Options } from "./options.js";

export type Sample = readonly number[];

const BANDWIDTH_SAMPLES = 100;
const SCORES_KEPT = 20;
const WARM_UP_SCORES = 10;

/** One of the B * C sequences of tokens [N, B, C, D], as each patch's mean and deviation over its D features. */
export function describeSequence({ data, shape }: NdArray, sequence: number): Sample {
  const [patches, windows, channels, width] = shape;
  return Array.from({ length: patches }, (_, patch) => {
    const start = (patch * windows * channels + sequence) * width;
    const features = Array.from(data.subarray(start, start + width));
    return [mean(features), standardDeviation(features)];
  }).flat();
}

function squaredDistance(a: Sample, b: Sample): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return sum;
}

/** The mean kernel between two sets; within one set, over its distinct pairs. */
function meanKernel(left: readonly Sample[], right: readonly Sample[], variance: number): number {
  let [sum, pairs] = [0, 0];
  for (let i = 0; i < left.length; i++) {
    for (let j = left === right ? i + 1 : 0; j < right.length; j++, pairs++)
      sum += Math.exp(-squaredDistance(left[i], right[j]) / (2 * variance));
  }
  return sum / pairs;
}

/** The unbiased squared MMD, floored at 0, under a Gaussian kernel as wide as the reference's median distance. */
export function squaredMmd(reference: readonly Sample[], current: readonly Sample[]): number {
  const few = reference.slice(0, BANDWIDTH_SAMPLES);
  const distances = few.flatMap((a, i) => few.slice(i + 1).map((b) => Math.sqrt(squaredDistance(a, b))));
  // A reference of constant channels has no spread at all.
  const variance = Math.max(median(distances) ** 2, 1e-12);
  const within = meanKernel(reference, reference, variance) + meanKernel(current, current, variance);
  return Math.max(0, within - 2 * meanKernel(reference, current, variance));
}

export interface Verdict {
  readonly threshold: number;
  readonly drifted: boolean;
  /** The current span becomes the reference. */
  readonly renew: boolean;
}

/**
 * Judges each score against the last 20, itself included. That rule has no scale, so on steady data it would fire on
 * sampling noise, which for two sets of m samples has a deviation of about 1 / m at most. The floor keeps it above that.
 */
export function driftTest({
  driftSigmas,
  driftFloor,
  driftWarmUp,
}: Pick<Options, "driftSigmas" | "driftFloor" | "driftWarmUp">): (score: number, samples: number) => Verdict {
  let scores: number[] = [];
  return (score, samples) => {
    scores = [...scores, score].slice(-SCORES_KEPT);
    const warmingUp = scores.length < WARM_UP_SCORES;
    const usual = mean(scores) + (warmingUp ? 0 : driftSigmas * standardDeviation(scores));
    const threshold = Math.max(usual, driftFloor / samples);
    // While it waits the reference follows the data. Otherwise an early change would raise every later score, and
    // with them the threshold, for good.
    if (warmingUp && driftWarmUp === "wait") return { threshold, drifted: false, renew: true };
    return { threshold, drifted: score > threshold, renew: score > threshold };
  };
}
