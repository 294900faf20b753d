import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { bench } from "@stratacast/harness";
import { expect, it } from "vitest";
import { CHECKOUT } from "../support/command.js";
import { hourlyCsv, project, wave } from "../support/project.js";

const example = (page: string, language: string) =>
  readFileSync(`${CHECKOUT}docs/${page}`, "utf8").split(`\`\`\`${language}\n`)[1].split("```")[0];

it("runs the program in library.md", () => {
  const input = example("library.md", "js").replace('"stratacast"', '"@stratacast/harness"');
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], {
    input,
    cwd: `${CHECKOUT}test`,
    encoding: "utf8",
  });
  expect(stderr).toBe("");
  expect(stdout).toMatch(/^mean .*\d\.\d+.*\nridge .*0\.\d+.*\n$/);
});

it("runs the suite in protocol.md", async () => {
  const cwd = project({
    "s.json": example("protocol.md", "json"),
    "sales.csv": hourlyCsv(300, wave, ["units", "price"]),
  });
  const records = await bench({ suite: "s.json", datasets: ["sales"], seeds: [0] }, { cwd });
  expect(records.map(({ plugin, variant, status }) => [plugin, variant, status])).toEqual([
    ["seasonal-naive", undefined, "ok"],
    ["ridge", undefined, "ok"],
    ["ridge", "raw", "ok"],
  ]);
});
