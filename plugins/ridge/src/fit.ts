import type { RunContext, WindowSet } from "@stratacast/core";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { type Design, dot } from "./design.js";
import { type GappedRow, gappedRows } from "./gaps.js";
import { completeMoments, type Moments } from "./moments.js";

/** The moments of consecutive forecast steps, from `firstStep` on, that are present in the same rows. */
interface StepGroup extends Moments {
  readonly firstStep: number;
}

/** A design with its number of features. */
type Regression = Design & { readonly width: number };

export interface Fitted {
  readonly weights: Float32Array;
  /** With covariates, one for each channel. */
  readonly penalty: number | readonly number[];
}

/** The map that all channels share, [horizon, lookback + 1]. */
export function fitRidge(
  design: Design,
  penalties: readonly number[],
  train: WindowSet,
  validation: WindowSet,
  context: RunContext,
): Fitted {
  const regression = { ...design, width: design.lookback + 1 };
  const groupsOf = (windows: WindowSet): Iterable<StepGroup> => {
    const complete = completeMoments(design, windows, context.signal);
    return groupSteps(regression, complete, gappedRows(design, windows, complete.rows, context.random));
  };
  return fitRegression(regression, penalties, groupsOf, [train, validation], context);
}

/** Solves for each penalty, and keeps the weights, [horizon, width], with the least validation error. */
export function fitRegression(
  design: Regression,
  penalties: readonly number[],
  groupsOf: (windows: WindowSet) => Iterable<StepGroup>,
  [train, validation]: readonly [WindowSet, WindowSet],
  context: Pick<RunContext, "signal" | "progress">,
): { weights: Float32Array; penalty: number } {
  const { width } = design;
  const candidates = penalties.map((penalty) => ({
    penalty,
    weights: new Float64Array(design.horizon * width),
    error: 0,
  }));
  for (const group of groupsOf(train)) {
    const steps = group.cross.length / width;
    for (const [index, { penalty, weights }] of candidates.entries()) {
      context.signal.throwIfAborted();
      context.progress({ fraction: (group.firstStep + (steps * index) / candidates.length) / design.horizon });
      weights.set(solve(design, group, penalty), group.firstStep * width);
    }
  }
  if (candidates.length > 1) {
    for (const group of groupsOf(validation)) {
      for (const candidate of candidates) candidate.error += excessError(width, group, candidate.weights);
    }
  }
  // The larger penalty wins a tie, as when validation has no target at all.
  const [best] = candidates
    .filter(({ weights }) => weights.every(Number.isFinite))
    .sort((a, b) => a.error - b.error || b.penalty - a.penalty);
  if (!best) throw new Error("The normal equations are singular at every penalty. Set larger ridge.penalties.");
  return { weights: Float32Array.from(best.weights), penalty: best.penalty };
}

/** Each step is regressed on the rows that have its target. Without gaps the whole horizon is one group. */
export function* groupSteps(design: Regression, complete: Moments, gapped: readonly GappedRow[]): Generator<StepGroup> {
  const { width } = design;
  const { gram, cross } = complete;
  let { rows } = complete;
  const has = (row: GappedRow, step: number): boolean => step >= 0 && !Number.isNaN(row.target[step]);
  let firstStep = 0;
  const groupUntil = (end: number): StepGroup => ({
    firstStep,
    rows,
    gram,
    cross: cross.subarray(firstStep * width, end * width),
  });
  for (let step = 0; step < design.horizon; step++) {
    const changed = gapped.filter((row) => has(row, step) !== has(row, step - 1));
    if (changed.length > 0 && step > 0) {
      yield groupUntil(step);
      firstStep = step;
    }
    for (const row of changed) {
      const weight = has(row, step) ? row.weight : -row.weight;
      rows += weight;
      // Only the lower triangle of `gram` is kept up to date, and only that is read.
      for (let i = 0; i < width; i++) addScaled(gram, i * width, row.features, i + 1, weight * row.features[i]);
    }
    for (const row of gapped) {
      if (has(row, step)) addScaled(cross, step * width, row.features, width, row.weight * row.target[step]);
    }
  }
  yield groupUntil(design.horizon);
}

function addScaled(sums: Float64Array, start: number, values: Float64Array, length: number, factor: number): void {
  for (let i = 0; i < length; i++) sums[start + i] += factor * values[i];
}

/** (X'X / n + lambda I) W = X'Y / n. A plain intercept is not penalised, which is the same as centring X and Y. */
function solve(
  { lookback, width, instanceNorm }: Regression,
  { rows, gram, cross }: Moments,
  penalty: number,
): Float64Array {
  const weights = new Float64Array(cross.length);
  if (rows < 0.5) return weights;
  const system = new Matrix(width, width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) system.set(i, j, gram[i * width + j]).set(j, i, gram[i * width + j]);
    if (i !== lookback || instanceNorm) system.set(i, i, system.get(i, i) + penalty * rows);
  }
  const factors = new CholeskyDecomposition(system);
  if (!factors.isPositiveDefinite()) return weights.fill(Number.NaN);
  weights.set(cross);
  substitute(factors.lowerTriangularMatrix, weights);
  return weights;
}

/** Solves L L' w = b in place for each row b of `sides`. The library's solver walks down columns, and is far slower. */
function substitute(factor: Matrix, sides: Float64Array): void {
  const width = factor.rows;
  const [lower, upper] = [factor, factor.transpose()].map((matrix) => Float64Array.from(matrix.to1DArray()));
  for (let start = 0; start < sides.length; start += width) {
    for (let i = 0; i < width; i++) {
      sides[start + i] = (sides[start + i] - dot(lower, i * width, sides, start, i)) / lower[i * width + i];
    }
    for (let i = width - 1; i >= 0; i--) {
      const later = dot(upper, i * width + i + 1, sides, start + i + 1, width - 1 - i);
      sides[start + i] = (sides[start + i] - later) / upper[i * width + i];
    }
  }
}

/** The sum of squared errors less that of the targets, which is the same for all weights: w'X'Xw - 2 w'X'y. */
function excessError(width: number, { firstStep, gram, cross }: StepGroup, weights: Float64Array): number {
  let error = 0;
  for (let start = 0; start < cross.length; start += width) {
    const at = firstStep * width + start;
    for (let i = 0; i < width; i++) {
      const weight = weights[at + i];
      error +=
        weight * (2 * dot(gram, i * width, weights, at, i) + gram[i * width + i] * weight - 2 * cross[start + i]);
    }
  }
  return error;
}
