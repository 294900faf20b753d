import { expect, test } from "vitest";
import { stratacast } from "../support/command.js";
import { hourlyCsv, project } from "../support/project.js";

const clean = hourlyCsv(300);
const [header, ...rows] = clean.trim().split("\n");
const exported = ["\ufeffMeter report", "", header, ...rows.toReversed(), "Source: the meter"]
  .join("\r\n")
  .replaceAll(",", ";")
  .replaceAll(".", ",")
  .replace(/(\d{4})-(\d\d)-(\d\d)T/g, "$3.$2.$1 ");
const folder = project({ "clean.csv": clean, "export.csv": exported, "vague.csv": "date,y\n1/2/2024,1\n1/3/2024,5\n" });

test("inspect finds the same data in an export as in a clean file, in any zone and locale", () => {
  const inspect = (file: string, env = {}) => JSON.parse(stratacast(`inspect ${file} --json`, folder, env).stdout);
  const found = inspect("export.csv", { TZ: "Pacific/Auckland", LC_ALL: "tr_TR.UTF-8" });
  expect(found).toMatchObject({
    series: 1,
    rows: 300,
    channels: ["load", "price"],
    missing: 0,
    period: 24,
    warnings: [],
  });
  expect([found.start, found.end, found.hash]).toEqual([
    "2024-01-01T00:00:00",
    "2024-01-13T11:00:00",
    inspect("clean.csv").hash,
  ]);
});

test("the window that inspect offers runs, with the windows that it promised", () => {
  const [, flags, windows] =
    /fits +(.*), with (\d+) test windows/.exec(stratacast("inspect export.csv", folder).stdout) ?? [];
  const [record] = JSON.parse(stratacast(`bench --plugins naive --data export.csv ${flags} --json`, folder).stdout);
  expect(record).toMatchObject({ status: "ok", windows: Number(windows) });
});

test("an ambiguous file ends with code 2 and the flag that settles it", () => {
  const { status, stderr } = stratacast("inspect vague.csv", folder);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: vague.csv: .*line 2.*--date-order.*\n$/);
  expect(stratacast("inspect vague.csv --date-order dmy", folder).stdout).toContain("1 month");
});

test("list gives plugins, data sets and suites, with licence and credit", () => {
  const { plugins, datasets, suites } = JSON.parse(stratacast("list --json", folder).stdout);
  expect(plugins).toContainEqual(
    expect.objectContaining({ name: "samformer", licence: "MIT", credit: expect.stringContaining("Ilbert") }),
  );
  expect(datasets).toContainEqual(expect.objectContaining({ name: "etth1", licence: "CC BY-ND 4.0" }));
  expect(suites).toContainEqual(expect.objectContaining({ name: "quick", datasets: ["flights", "noaa-daily"] }));
  expect(stratacast("list datasets", folder).stdout).toMatch(/traffic .*\n.*no checksum yet/);
});
