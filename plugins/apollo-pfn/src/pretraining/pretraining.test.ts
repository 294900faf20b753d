import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@stratacast/core";
import { tf, writeWeightsFile } from "@stratacast/nn";
import { randomArray, runLayer, testWeights } from "@stratacast/nn/testing";
import { afterAll, describe, expect, it } from "vitest";
import { readCheckpoint, SHIPPED_CHECKPOINT } from "../checkpoint.js";
import { DEFAULT_RECIPE } from "../recipe.js";
import { batchAt } from "./batches.js";
import { pretrainCommand } from "./command.js";
import { orthogonalize } from "./optimizer.js";

const folder = mkdtempSync(join(tmpdir(), "apollo-"));
afterAll(() => rmSync(folder, { recursive: true }));
const TINY = ["width=4", "layers=1", "heads=1", "hidden=4", "bins=8", "steps=4", "batchRows=64"].flatMap((set) => [
  "--set",
  set,
]);
const pretrain = (name, ...flags) => pretrainCommand([join(folder, name), ...flags], () => {});

describe("the pretraining command", () => {
  it("resumes to the very file that an unbroken run writes", async () => {
    await pretrain("whole", ...TINY);
    await pretrain("broken", ...TINY, "--until", "2");
    const halfway = await readCheckpoint(join(folder, "broken"));
    await pretrain("broken");
    const finished = await readCheckpoint(join(folder, "broken"));
    expect([halfway.step, finished.step]).toEqual([2, 4]);
    expect(finished.arrays["head/kernel"]).not.toEqual(halfway.arrays["head/kernel"]);
    expect(readFileSync(join(folder, "broken")).equals(readFileSync(join(folder, "whole")))).toBe(true);
  });

  it.each([
    [["--set", "widht=8"], /Did you mean "width"/],
    [["--set", "heads=3"], /width is 32, but must be a multiple of twice its 3 heads/],
    [["--set", "steps=many"], /steps is many, but must be a whole number/],
    [["--until", "0"], /--until takes a whole number/],
    [["second-file"], /Name one checkpoint file/],
  ])("refuses %j", async (flags, message) => {
    await expect(pretrain("unused", ...flags)).rejects.toThrow(message);
  });

  it("refuses to change the recipe of a run under way", async () => {
    await expect(pretrainCommand([SHIPPED_CHECKPOINT, "--set", "seed=1"], () => {})).rejects.toThrow(
      /was begun with seed=0/,
    );
  });

  it.each([
    ["another model's", {}, /format is not stated/],
    ["a gutted", { format: "apollo-pfn 1", step: "1", recipe: JSON.stringify(DEFAULT_RECIPE) }, /holds nothing for it/],
  ])("leaves %s file as it is", async (name, metadata, message) => {
    await writeWeightsFile(join(folder, name), { arrays: {}, metadata });
    const before = readFileSync(join(folder, name));
    const error = await pretrain(name).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(readFileSync(join(folder, name))).toEqual(before);
  });
});

it("puts the loss on exactly the rows whose target is hidden, with weights that sum to 1", () => {
  const { cells, answers } = batchAt(DEFAULT_RECIPE, 20_000);
  const [tasks, asked, bins] = answers.shape;
  for (let row = 0; row < tasks * asked; row++) {
    const isScored = answers.data.subarray(row * bins, (row + 1) * bins).some((share) => share > 0);
    const at = 2 * (row + (Math.floor(row / asked) + 1) * asked);
    expect(isScored).toBe(cells.data[at] === 0 && cells.data[at + 1] === -2);
  }
  expect(answers.data.reduce((a, b) => a + b)).toBeCloseTo(1, 5);
});

it("makes the rows of an update nearly orthonormal", async () => {
  const gram = (x) => tf.matMul(orthogonalize(x), orthogonalize(x), false, true);
  const { data } = await runLayer(testWeights(), gram, randomArray([1, 4, 8], 0));
  for (const [at, value] of data.entries()) expect(Math.abs(value - Number(at % 5 === 0))).toBeLessThan(0.55);
});
