import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bench, verify } from "@stratacast/harness";
import { beforeAll, expect, it } from "vitest";
import { hourlyCsv, pluginFile, project } from "../support/project.js";

const cwd = project({
  "d.csv": hourlyCsv(200),
  "last.mjs": pluginFile("last"),
  "nan.mjs": pluginFile("nan", "data[0] = NaN;"),
});
let [ridge, raw, last, failed] = [];
beforeAll(async () => {
  const window = { data: "d.csv", lookback: 24, horizons: [12] };
  [ridge, last, failed] = await bench({ plugins: ["ridge", "./last.mjs", "./nan.mjs"], ...window }, { cwd });
  [raw] = await bench(
    { plugins: ["ridge"], set: ["ridge.instanceNorm=false"], predictability: { strata: "quantile" }, ...window },
    { cwd },
  );
});

function check(records, request = {}, folder = cwd) {
  writeFileSync(join(folder, "stored.json"), JSON.stringify(records));
  return verify({ path: "stored.json", ...request }, { cwd: folder });
}
const withMse = (factor) => ({ ...ridge, metrics: { ...ridge.metrics, mse: ridge.metrics.mse * factor } });

it("repeats a record with its own options and strata", async () => {
  expect(await check([ridge, raw])).toMatchObject([0, 1].map(() => ({ verdict: "agrees", difference: 0 })));
});

it.each([
  ["an MSE that is 0.01% too low", () => withMse(0.9999), /^mse was/],
  ["a dropped window", () => ({ ...ridge, windows: ridge.windows - 1 }), /^windows was 28 and is now 29/],
  [
    "a flattered stratum",
    () => ({ ...ridge, priorStrata: ridge.priorStrata.map((s) => ({ ...s, mse: 0 })) }),
    /priorStrata\[\d\].mse/,
  ],
  ["custom options passed off as the defaults", () => ({ ...raw, configuration: "default" }), /not the defaults/],
])("reports %s", async (_, tampered, reason) => {
  expect(await check([tampered()])).toMatchObject([{ verdict: "differs", reason: expect.stringMatching(reason) }]);
});

it("takes a tolerance", async () => {
  expect(await check([withMse(0.9999)], { tolerance: 0.001 })).toMatchObject([{ verdict: "agrees", tolerance: 0.001 }]);
});

it("runs a file that a record names only when the user names it too", async () => {
  expect(await check([last])).toMatchObject([
    { verdict: "unchecked", reason: expect.stringContaining("--plugins ./last.mjs") },
  ]);
  expect(await check([last, ridge], { plugins: ["last.mjs"] })).toMatchObject([{ verdict: "agrees" }]);
});

it("does not compare scores on data that has changed", async () => {
  const [result] = await check([ridge], {}, project({ "d.csv": hourlyCsv(201) }));
  expect(result).toMatchObject({ verdict: "unchecked", reason: expect.stringContaining("has changed") });
});

it("samples among the records that have scores", async () => {
  expect(await check([failed])).toMatchObject([{ verdict: "exempt" }]);
  for (const seed of [0, 1, 2]) {
    expect(await check([failed, ridge, raw], { sample: 1, seed })).toMatchObject([{ verdict: "agrees" }]);
  }
});
