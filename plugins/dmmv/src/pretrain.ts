// The command that made checkpoint/small.safetensors: node dist/pretrain.js --out FILE
import { parseArgs } from "node:util";
import { InputError, messageOf } from "@stratacast/core";
import { writeWeightsFile } from "@stratacast/nn";
import { pretrain, type Recipe } from "./pretraining/pretrain.js";

// biome-ignore format: a table
const DEFAULTS = {
  side: 8, patch: 4, width: 32, heads: 2, "encoder-layers": 2, "decoder-layers": 1,
  steps: 16_000, "batch-size": 32, "learning-rate": 0.003, seed: 0,
};
const LEAST: Partial<typeof DEFAULTS> = { side: 3, seed: 0, "learning-rate": Number.MIN_VALUE };
const USAGE = `Usage: pretrain.js --out FILE ${Object.entries(DEFAULTS)
  .map(([flag, value]) => `[--${flag} ${value}]`)
  .join(" ")}`;

function readArguments(): { out: string; recipe: Recipe } {
  const flags = Object.fromEntries(
    ["out", ...Object.keys(DEFAULTS)].map((flag) => [flag, { type: "string" as const }]),
  );
  const { values } = parseArgs({ options: flags });
  const number = (flag: keyof typeof DEFAULTS): number => {
    const value = Number(values[flag] ?? DEFAULTS[flag]);
    const isValid = flag === "learning-rate" ? Number.isFinite(value) : Number.isInteger(value);
    if (!isValid || value < (LEAST[flag] ?? 1)) throw new InputError(`--${flag} cannot be ${values[flag]}.`);
    return value;
  };
  if (!values.out) throw new InputError("Name the file to write with --out.");
  const [width, heads] = [number("width"), number("heads")];
  if (width % 4 !== 0 || width % heads !== 0) throw new InputError("--width must be a multiple of 4 and of --heads.");
  const size = {
    side: number("side"),
    patch: number("patch"),
    encoder: { width, heads, layers: number("encoder-layers") },
    decoder: { width, heads, layers: number("decoder-layers") },
  };
  const training = { steps: number("steps"), batchSize: number("batch-size"), learningRate: number("learning-rate") };
  return { out: values.out, recipe: { size, ...training, seed: number("seed") } };
}

try {
  const { out, recipe } = readArguments();
  const report = (step: number, loss: number): void => console.error(`step ${step}: loss ${loss.toFixed(4)}`);
  await writeWeightsFile(out, await pretrain(recipe, report), "F16");
} catch (error) {
  console.error(`${messageOf(error)}\n${USAGE}`);
  process.exitCode = 2;
}
