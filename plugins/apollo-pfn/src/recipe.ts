// All that decides a pretraining run. A checkpoint carries its recipe.
import { InputError } from "@stratacast/core";
import { PRIORS, type Prior } from "./prior/tasks.js";

/** What pretraining covers, and so what a checkpoint may be asked. */
export const MOST_ROWS = 192;
export const MOST_HORIZON = MOST_ROWS / 2;
export const MOST_COVARIATES = 4;

export interface Architecture {
  readonly width: number;
  readonly layers: number;
  readonly heads: number;
  /** Width of the MLP. */
  readonly hidden: number;
  readonly bins: number;
  /** False leaves out both Omega and RoPE: the paper's ablation. */
  readonly positions: boolean;
}

export interface Recipe extends Architecture {
  readonly prior: Prior;
  readonly seed: number;
  readonly steps: number;
  /** The first steps, which see only short tasks. */
  readonly shortSteps: number;
  /** The last steps, over which the learning rate falls to zero. */
  readonly coolingSteps: number;
  /** A step takes as many tasks as have this many rows in all. */
  readonly batchRows: number;
  readonly learningRate: number;
}

export const DEFAULT_RECIPE: Recipe = {
  width: 32,
  layers: 4,
  heads: 2,
  hidden: 64,
  bins: 64,
  positions: true,
  prior: "extended",
  seed: 0,
  steps: 26000,
  shortSteps: 6000,
  coolingSteps: 24000,
  batchRows: 960,
  learningRate: 0.0025,
};

export function checkedRecipe(recipe: Recipe): Recipe {
  const demand = (name: keyof Recipe, holds: boolean, what: string): void => {
    if (!holds) throw new InputError(`The recipe's ${name} is ${recipe[name]}, but must be ${what}.`);
  };
  const least = {
    width: 2,
    layers: 1,
    heads: 1,
    hidden: 1,
    bins: 2,
    seed: 0,
    steps: 1,
    shortSteps: 0,
    coolingSteps: 1,
    batchRows: 1,
  };
  for (const name of Object.keys(least) as (keyof typeof least)[]) {
    demand(
      name,
      Number.isInteger(recipe[name]) && recipe[name] >= least[name],
      `a whole number, ${least[name]} or more`,
    );
  }
  demand("width", recipe.width % (2 * recipe.heads) === 0, `a multiple of twice its ${recipe.heads} heads`);
  demand("learningRate", Number.isFinite(recipe.learningRate) && recipe.learningRate > 0, "above 0");
  demand("positions", typeof recipe.positions === "boolean", "true or false");
  demand("prior", PRIORS.includes(recipe.prior), PRIORS.join(" or "));
  return recipe;
}
