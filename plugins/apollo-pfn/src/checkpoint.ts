// A checkpoint is a safetensors file whose metadata holds its format, its recipe and how far it has come.
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "@stratacast/core";
import type { Arrays } from "@stratacast/engine";
import { readWeightsFile, writeWeightsFile } from "@stratacast/nn";
import { createModel } from "./model.js";
import { checkedRecipe, type Recipe } from "./recipe.js";

export interface Checkpoint {
  readonly recipe: Recipe;
  /** How many of the recipe's steps are done. */
  readonly step: number;
  /** The weights and, for as long as steps remain, the optimiser's moments. */
  readonly arrays: Arrays;
}

const FORMAT = "apollo-pfn 1";

export const SHIPPED_CHECKPOINT: string = fileURLToPath(
  new URL("../checkpoint/apollo-pfn.safetensors", import.meta.url),
);

export function writeCheckpoint(path: string, { recipe, step, arrays }: Checkpoint): Promise<void> {
  return writeWeightsFile(path, {
    arrays,
    metadata: { format: FORMAT, recipe: JSON.stringify(recipe), step: `${step}` },
  });
}

export async function readCheckpoint(path: string): Promise<Checkpoint> {
  const { arrays, metadata } = await readWeightsFile(path);
  try {
    if (metadata.format !== FORMAT) throw new Error(`Its format is ${metadata.format ?? "not stated"}, not ${FORMAT}.`);
    if (!/^\d+$/.test(metadata.step)) throw new Error("It does not say how many steps are done.");
    const damaged = Object.keys(arrays).find((name) => !arrays[name].data.every(Number.isFinite));
    if (damaged) throw new Error(`"${damaged}" holds a value that is not finite.`);
    const recipe = checkedRecipe(JSON.parse(metadata.recipe));
    // Restoring the weights checks their shapes against the recipe, while the file can still be named.
    createModel(recipe, arrays);
    return { recipe, step: Number(metadata.step), arrays };
  } catch (error) {
    throw new InputError(
      `Cannot use the checkpoint ${path}. ${messageOf(error)} Name a file that apollo-pfn's pretraining wrote.`,
    );
  }
}
