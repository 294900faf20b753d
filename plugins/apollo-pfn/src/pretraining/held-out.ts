// Scores on tasks that no step has trained on, each in units of its history's deviation.
import { createRandom } from "@stratacast/core";
import { momentsOf, standardized } from "../encoding.js";
import type { Model } from "../model.js";
import { drawTask, type Prior, type PriorTask, type TaskShape } from "../prior/tasks.js";

export interface HeldOutScores {
  readonly nll: number;
  /** Of a Gaussian fitted to the history. */
  readonly gaussianNll: number;
  readonly mse: number;
  readonly mseWithoutCovariates: number;
  readonly seasonalNaiveMse: number;
  readonly naiveMse: number;
  /** Of the history's mean. */
  readonly meanMse: number;
  /** The share of values inside the 80% interval. */
  readonly coverage: number;
}

/** `validation` is watched during pretraining; `test` is for the final figures. */
export function heldOutTasks(split: "validation" | "test", count: number, shape: TaskShape, prior: Prior): PriorTask[] {
  const random = createRandom(0).fork(split, shape.lookback, shape.horizon, shape.covariates);
  return Array.from({ length: count }, () => drawTask(random, shape, prior));
}

/**
 * In-context regression: y = weight * x + noise of deviation 0.1, where x is a series of the prior and the one
 * covariate. With `swapped`, the future of x is shown as that of another series.
 */
export function regressionTasks(
  count: number,
  shape: Omit<TaskShape, "covariates">,
  weight: number,
  swapped: boolean = false,
): PriorTask[] {
  const { lookback } = shape;
  const { normal } = createRandom(0).fork("regression");
  const drivers = heldOutTasks("test", count, { ...shape, covariates: 0 }, "extended");
  return drivers.map(({ history, future, periods }, index) => {
    const y = Float32Array.of(...history, ...future).map((x) => weight * x + 0.1 * normal());
    const shown = Float32Array.of(...history, ...(swapped ? drivers[(index + 1) % count].future : future));
    return { history: y.subarray(0, lookback), future: y.subarray(lookback), covariates: [shown], periods };
  });
}

/** A wave of this period with its first overtone, at random phases, plus noise of deviation 0.1. No covariates. */
export function seasonalTasks(
  count: number,
  { lookback, horizon }: Omit<TaskShape, "covariates">,
  period: number,
): PriorTask[] {
  const { normal, uniform } = createRandom(0).fork("seasonal");
  return Array.from({ length: count }, () => {
    const [first, second] = [uniform(), uniform()];
    const wave = (turns: number): number => Math.sin(2 * Math.PI * turns);
    const y = new Float32Array(lookback + horizon).map(
      (_, t) => wave(t / period + first) + wave((2 * t) / period + second) / 2 + 0.1 * normal(),
    );
    return { history: y.subarray(0, lookback), future: y.subarray(lookback), covariates: [], periods: [period] };
  });
}

/** Of the root's true periods, the one that repeats best within the history; 1 if neither fits in it. */
function seasonOf({ history, periods }: PriorTask): number {
  const seasons = periods.map(Math.round).filter((season) => season < history.length);
  const error = (season: number): number =>
    history.subarray(season).reduce((sum, value, t) => sum + (value - history[t]) ** 2, 0) / (history.length - season);
  return seasons.sort((a, b) => error(a) - error(b))[0] ?? 1;
}

export async function scoreTasks(model: Model, tasks: readonly PriorTask[]): Promise<HeldOutScores> {
  const horizon = tasks[0].future.length;
  const informed = await model.forecast(tasks, horizon);
  const blind = await model.forecast(
    tasks.map((task) => ({ ...task, covariates: [] })),
    horizon,
  );
  const scores = {
    nll: 0,
    gaussianNll: 0,
    mse: 0,
    mseWithoutCovariates: 0,
    seasonalNaiveMse: 0,
    naiveMse: 0,
    meanMse: 0,
    coverage: 0,
  };
  const share = 1 / (tasks.length * horizon);
  for (const [index, task] of tasks.entries()) {
    const { history, future } = task;
    const [moments, season] = [momentsOf(history), seasonOf(task)];
    for (const [t, value] of future.entries()) {
      // Clipped z-scores, lest one leap out of a flat history decide the mean.
      const error = (guess: number): number => (standardized(guess, moments) - standardized(value, moments)) ** 2;
      const step = informed[index][t];
      scores.nll += share * step.surprise(value);
      scores.gaussianNll += (share * (error(moments.mean) + Math.log(2 * Math.PI))) / 2;
      scores.mse += share * error(step.mean());
      scores.mseWithoutCovariates += share * error(blind[index][t].mean());
      scores.seasonalNaiveMse += share * error(history[history.length - season + (t % season)]);
      scores.naiveMse += share * error(history[history.length - 1]);
      scores.meanMse += share * error(moments.mean);
      scores.coverage += share * Number(value >= step.quantile(0.1) && value <= step.quantile(0.9));
    }
  }
  return scores;
}
