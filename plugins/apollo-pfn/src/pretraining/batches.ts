// What each step trains on. It depends on the recipe and the step's number alone.
import { createRandom, type NdArray } from "@stratacast/core";
import { binOf } from "../density.js";
import { encode, momentsOf, standardized } from "../encoding.js";
import { oneOf } from "../prior/draws.js";
import { drawTask } from "../prior/tasks.js";
import { MOST_ROWS, type Recipe } from "../recipe.js";

// With three column counts these make 15 shapes, and a compiled function keeps 16.
const SHORT_ROWS = [32, 64, 64, 96];
const ALL_ROWS = [32, 64, 96, 96, 144, 144, MOST_ROWS, MOST_ROWS, MOST_ROWS];
const COVARIATE_PAIRS = [0, 0, 0, 1, 1, 1, 1, 1, 1, 2];

/** `cells` [F, B, N, 2], and `answers` [B, N / 2, Q]: for each horizon row, its share of the loss at its true bin. */
export function batchAt(recipe: Recipe, step: number): { readonly cells: NdArray; readonly answers: NdArray } {
  const random = createRandom(recipe.seed).fork("training", step);
  const rows = oneOf(random, step < recipe.shortSteps ? SHORT_ROWS : ALL_ROWS);
  const pairs = oneOf(random, COVARIATE_PAIRS);
  const asked = rows / 2;
  const tasks = Array.from({ length: Math.ceil(recipe.batchRows / rows) }, () => {
    const horizon = Math.min(asked, 4 + random.integer(asked));
    const covariates = Math.max(0, 2 * pairs - random.integer(2));
    return drawTask(random, { lookback: rows - horizon, horizon, covariates }, recipe.prior);
  });
  const answers = new Float32Array(tasks.length * asked * recipe.bins);
  for (const [index, { history, future }] of tasks.entries()) {
    const moments = momentsOf(history);
    for (const [t, value] of future.entries()) {
      const row = (index + 1) * asked - future.length + t;
      answers[row * recipe.bins + binOf(standardized(value, moments), recipe.bins)] =
        1 / (future.length * tasks.length);
    }
  }
  const cells = encode(tasks, rows);
  return { cells, answers: { data: answers, shape: [tasks.length, asked, recipe.bins] } };
}
