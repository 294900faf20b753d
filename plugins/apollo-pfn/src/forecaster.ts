import type { Forecaster, RunContext, Task } from "@stratacast/core";
import { useBackend } from "@stratacast/engine";
import { type Checkpoint, readCheckpoint, SHIPPED_CHECKPOINT } from "./checkpoint.js";
import { createModel } from "./model.js";
import type { Options } from "./options.js";
import { problemsOf, rowsRead } from "./problems.js";
import { checkedRecipe, MOST_COVARIATES, MOST_ROWS } from "./recipe.js";

/** Their densities are held together, so this bounds the memory of a large batch. */
const WINDOWS_AT_ONCE = 8;
/** Those that `methods/apollo-held-out` shows the shipped checkpoint to follow. */
const FOLLOWED_SEASONS = [7, 12, 24, 48];

function warnOfLimits(task: Task, { recipe, step }: Checkpoint, { warn }: RunContext): void {
  const { past = [], known = [], static: fixed = [] } = task.covariates ?? {};
  if (rowsRead(task) < task.lookback) {
    warn(
      `It was pretrained on windows of up to ${MOST_ROWS} steps, so it reads only the last ${rowsRead(task)} of the history.`,
    );
  }
  if (known.length > MOST_COVARIATES) {
    warn(
      `Of ${known.length} known covariates it reads the ${MOST_COVARIATES} most correlated with each window's history.`,
    );
  }
  if (past.length + fixed.length > 0) warn("It reads no past-only or static covariates.");
  if (step < recipe.steps) warn(`Its checkpoint has done only ${step} of ${recipe.steps} pretraining steps.`);
}

/** It has no `fit`: it never sees a training or validation row, but as the history of a window. */
export async function zeroShotForecaster(options: Options, task: Task, context: RunContext): Promise<Forecaster> {
  const { horizon, channels, period = 1, quantiles: levels = [] } = task;
  const backend = await useBackend(context);
  const checkpoint = await readCheckpoint(options.checkpoint || SHIPPED_CHECKPOINT);
  warnOfLimits(task, checkpoint, context);
  if (!options.checkpoint && period > 1 && !FOLLOWED_SEASONS.includes(period)) {
    context.warn(`It follows seasons of ${FOLLOWED_SEASONS.join(", ")} steps, and may miss this one of ${period}.`);
  }
  let { recipe, step } = checkpoint;
  let model = createModel(recipe, checkpoint.arrays);

  return {
    async predict(input) {
      const [windows] = input.history.shape;
      const shape = [windows, horizon, channels];
      const point = new Float32Array(windows * horizon * channels);
      const quantiles = new Float32Array(point.length * levels.length);
      for (let first = 0; first < windows; first += WINDOWS_AT_ONCE) {
        context.signal.throwIfAborted();
        const count = Math.min(WINDOWS_AT_ONCE, windows - first);
        const problems = Array.from({ length: count }, (_, i) => problemsOf(input, first + i, task)).flat();
        for (const [index, steps] of (await model.forecast(problems, horizon)).entries()) {
          const [window, channel] = [first + Math.floor(index / channels), index % channels];
          for (const [t, density] of steps.entries()) {
            const at = (window * horizon + t) * channels + channel;
            point[at] = options.point === "mean" ? density.mean() : density.quantile(0.5);
            quantiles.set(levels.map(density.quantile), at * levels.length);
          }
        }
      }
      return {
        point: { data: point, shape },
        ...(task.quantiles && { quantiles: { data: quantiles, shape: [...shape, levels.length] } }),
      };
    },
    // A saved model holds the weights, so that a later version's checkpoint does not change its forecasts.
    save: () => ({ arrays: model.weights.snapshot(), meta: { recipe: JSON.stringify(recipe), step } }),
    async load({ arrays, meta }) {
      [recipe, step] = [checkedRecipe(JSON.parse(`${meta?.recipe}`)), Number(meta?.step)];
      await model.dispose();
      model = createModel(recipe, arrays);
    },
    summary: () => ({
      backend,
      parameters: model.weights.count(),
      details: { recipe: { ...recipe }, pretrainedSteps: step },
    }),
    dispose: () => model.dispose(),
  };
}
