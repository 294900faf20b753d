import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { stratacast } from "../support/command.js";
import { hourlyCsv, hourOf, pluginFile, project } from "../support/project.js";

const cwd = project({ "d.csv": hourlyCsv(300), "nan.mjs": pluginFile("nan", "data[0] = NaN;") });

it("gives the same forecast from a saved network in a new process", () => {
  const fit = stratacast(
    "forecast --data d.csv --plugin samformer --set samformer.epochs=2 --horizon 6 --save m.json",
    cwd,
  );
  expect(fit.stdout).toMatch(new RegExp(`^time,load,price\n${hourOf(300)},.*\n(.+\n){5}$`));
  expect(stratacast("forecast --data d.csv --model m.json --out next.csv", cwd)).toMatchObject({
    status: 0,
    stdout: "",
  });
  expect(readFileSync(join(cwd, "next.csv"), "utf8")).toBe(fit.stdout);
});

it("exits with 1 and prints no forecast when the plugin fails", () => {
  const { status, stdout, stderr } = stratacast("forecast --data d.csv --plugin nan.mjs --horizon 2", cwd);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr).toMatch(/error: .*not finite[^\n]*\n$/);
});

it("tunes, and then fails to verify a record that was altered", () => {
  const tuned = stratacast("tune --plugins ridge --data d.csv --grid ridge.instanceNorm=true,false --json", cwd);
  const [{ candidates, records }] = JSON.parse(tuned.stdout);
  expect(candidates).toHaveLength(2);
  records[0].metrics.mse *= 0.99;
  writeFileSync(join(cwd, "altered.json"), JSON.stringify(records));
  expect(stratacast("verify altered.json", cwd)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/differs[\s\S]*mse was/),
  });
});
