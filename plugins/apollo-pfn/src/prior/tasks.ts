// Forecasting tasks from the prior: the paper's causal graphs, and the extensions that the README lists.
import type { Random } from "@stratacast/core";
import { momentsOf, type Problem } from "../encoding.js";
import { addScaled, between, logUniform, normals, oneOf, persistentNoise } from "./draws.js";
import { seriesOfGraph } from "./mechanisms.js";

export const PRIORS = ["base", "extended"] as const;
export type Prior = (typeof PRIORS)[number];

export interface TaskShape {
  readonly lookback: number;
  readonly horizon: number;
  /** At most 4. */
  readonly covariates: number;
}

export interface PriorTask extends Problem {
  /** [horizon] */
  readonly future: Float32Array;
  /** Of the root's two waves. The network is never told them. */
  readonly periods: readonly number[];
}

/** Seasons of common calendars. A pair fixes both of the root's waves; a lone season leaves the second free. */
const CALENDARS: readonly (readonly number[])[] = [
  [7],
  [7, 3.5],
  [12],
  [12, 6],
  [24],
  [24, 12],
  [24, 12],
  [24, 168],
  [48, 336],
  [52],
  [96, 48],
  [144],
];

function drawPeriods(random: Random, rows: number, followsCalendar: boolean): number[] {
  const free = [0, 1].map(() => logUniform(random, 4, 8 * rows));
  return [...(followsCalendar ? oneOf(random, CALENDARS) : []), ...free].slice(0, 2);
}

/** A 0/1 series. Each event moves `target` for 3 to 7 steps, which may begin before it. */
function addEvents(random: Random, target: Float32Array): Float32Array {
  const rate = between(random, 0.02, 0.1);
  const effect = normals(random, 3 + random.integer(5));
  const lead = random.integer(3);
  return target.map((_, t) => {
    if (random.uniform() >= rate) return 0;
    for (const [step, size] of effect.entries()) {
      if (t + step >= lead && t + step - lead < target.length) target[t + step - lead] += size;
    }
    return 1;
  });
}

export function drawTask(random: Random, shape: TaskShape, prior: Prior): PriorTask {
  const rows = shape.lookback + shape.horizon;
  const extend = (share: number): boolean => prior === "extended" && random.uniform() < share;
  const drawGraph = (count: number): { periods: number[]; series: Float32Array[] } => {
    const periods = drawPeriods(random, rows, extend(0.7));
    return { periods, series: seriesOfGraph(random, count, { rows, periods, persistentShare: extend(0.5) ? 0.3 : 0 }) };
  };
  const { periods, series } = drawGraph(1 + shape.covariates);
  const [target, ...covariates] = series;

  if (extend(0.5)) addScaled(target, logUniform(random, 0.1, 2), persistentNoise(random, rows));
  if (covariates.length > 0) {
    if (extend(0.25)) [covariates[random.integer(covariates.length)]] = drawGraph(1).series;
    if (extend(0.4)) {
      const strength = logUniform(random, 0.5, 4);
      for (const covariate of covariates) addScaled(target, strength * random.normal(), covariate);
    }
    if (extend(0.15)) covariates[random.integer(covariates.length)] = addEvents(random, target);
  }
  const history = target.subarray(0, shape.lookback);
  if (momentsOf(history).deviation < 1e-3) return drawTask(random, shape, prior);
  return { history, future: target.subarray(shape.lookback), covariates, periods };
}
