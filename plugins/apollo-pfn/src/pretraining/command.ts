// The pretraining command: it starts a checkpoint, or goes on with the one that it finds.
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { InputError, messageOf, unknownName } from "@stratacast/core";
import { useBackend } from "@stratacast/engine";
import { type Checkpoint, readCheckpoint, writeCheckpoint } from "../checkpoint.js";
import { checkedRecipe, DEFAULT_RECIPE, type Recipe } from "../recipe.js";
import { heldOutTasks, scoreTasks } from "./held-out.js";
import { pretraining } from "./pretrain.js";

const SAVE_EVERY = 250;
const SCORE_EVERY = 2000;

const USAGE = `Usage: FILE [--set name=value]... [--until STEP] [--threads N]

Pretrains apollo-pfn into FILE, saving every ${SAVE_EVERY} steps. If FILE exists, the run goes on from there.
--until stops early. --set changes the recipe, whose defaults are:
${Object.entries(DEFAULT_RECIPE)
  .map(([name, value]) => `  ${name}=${value}`)
  .join("\n")}`;

function parse(args: readonly string[]): { file?: string; set: string[]; until?: string; threads?: string } {
  try {
    const { values, positionals } = parseArgs({
      args: [...args],
      allowPositionals: true,
      options: {
        set: { type: "string", multiple: true, default: [] },
        until: { type: "string" },
        threads: { type: "string" },
        help: { type: "boolean", short: "h" },
      },
    });
    if (!values.help && positionals.length !== 1) throw new Error("Name one checkpoint file.");
    return { ...values, file: values.help ? undefined : positionals[0] };
  } catch (error) {
    throw new InputError(`${messageOf(error)}\n\n${USAGE}`);
  }
}

function countOf(flag: string, text: string | undefined): number | undefined {
  if (text !== undefined && !/^[1-9]\d*$/.test(text))
    throw new InputError(`${flag} takes a whole number above 0, not "${text}".`);
  return text === undefined ? undefined : Number(text);
}

function withChanges(recipe: Recipe, assignments: readonly string[]): Recipe {
  const changes = assignments.map((assignment) => {
    const [name, text = ""] = assignment.split("=");
    if (!Object.hasOwn(DEFAULT_RECIPE, name)) throw unknownName("recipe setting", name, Object.keys(DEFAULT_RECIPE));
    if (text === "true" || text === "false") return [name, text === "true"];
    return [name, text === "" || Number.isNaN(Number(text)) ? text : Number(text)];
  });
  return checkedRecipe({ ...recipe, ...Object.fromEntries(changes) });
}

/** A checkpoint's recipe must describe all of its steps, so a resumed run may not change it. */
function assertSameRecipe(file: string, { recipe: saved }: Checkpoint, asked: Recipe): void {
  const name = (Object.keys(saved) as (keyof Recipe)[]).find((name) => saved[name] !== asked[name]);
  if (name) {
    throw new InputError(`${file} was begun with ${name}=${saved[name]}. To use ${asked[name]}, name a new file.`);
  }
}

export async function pretrainCommand(args: readonly string[], print: (line: string) => void): Promise<void> {
  const { file, set, until, threads } = parse(args);
  if (file === undefined) return print(USAGE);
  const resumed = existsSync(file) ? await readCheckpoint(file) : undefined;
  const recipe = withChanges(resumed?.recipe ?? DEFAULT_RECIPE, set);
  if (resumed) assertSameRecipe(file, resumed, recipe);
  const end = Math.min(countOf("--until", until) ?? recipe.steps, recipe.steps);
  await useBackend({ threads: countOf("--threads", threads), warn: print });

  const run = pretraining(recipe, resumed);
  const watched = heldOutTasks("validation", 200, { lookback: 72, horizon: 24, covariates: 2 }, recipe.prior);
  let step = resumed?.step ?? 0;
  print(`${run.model.weights.count()} parameters; ${step} of ${recipe.steps} steps are done.`);
  try {
    while (step < end) {
      step = Math.min(end, step - (step % SAVE_EVERY) + SAVE_EVERY);
      await writeCheckpoint(file, await run.advanceTo(step));
      if (step % SCORE_EVERY > 0 && step < end) continue;
      const scores = Object.entries(await scoreTasks(run.model, watched));
      print(`step ${step}: ${scores.map(([name, value]) => `${name} ${value.toFixed(3)}`).join(", ")}`);
    }
  } finally {
    await run.dispose();
  }
}
