import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { REPORT_FILE, renderFiles } from "@stratacast/report";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { failed, HOSTILE_NAMES, hostileRecords, scored } from "./records.js";

const executablePath =
  process.env.CHROMIUM ??
  ["chromium", "google-chrome", "chromium-browser"]
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

if (!executablePath) process.stderr.write("The tests of the HTML report were skipped: no Chromium was found.\n");

describe.skipIf(!executablePath)("the HTML report (needs Chromium on PATH, or CHROMIUM)", () => {
  let browser: Browser;
  let folder: string;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "stratacast-report-"));
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** `problems` gathers every console message, error, dialog and request other than that for the page. */
  async function open(records, options = {}) {
    const file = join(folder, REPORT_FILE);
    writeFileSync(file, renderFiles(records)[REPORT_FILE]);
    const url = pathToFileURL(file).href;
    const page = await browser.newPage(options);
    const problems = [];
    page.on("console", (message) => problems.push(message.text()));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("dialog", (dialog) => problems.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => request.url() !== url && problems.push(request.url()));
    await page.goto(url);
    await page
      .locator(".task[open] .chart svg")
      .nth((await page.locator(".task[open] .chart").count()) - 1)
      .waitFor();
    return { page, problems };
  }

  const ranking = (page) => page.locator('.task[open] table[aria-label="Ranking"]');
  const names = (page) => ranking(page).locator("tbody .key:visible").allTextContents();
  const figure = (page, title) => page.locator(".task[open] figure", { hasText: title });

  it("draws every chart with no console message and no request, and sorts, filters and chooses models", async () => {
    const records = [
      scored("b", 0),
      scored("c", 0.3),
      scored("a", 0.6),
      scored("d", 0.9),
      failed(scored("e", 0), "no"),
    ];
    const { page, problems } = await open(records);
    const titles = (await page.locator("figure h4").allTextContents()).join("\n");
    for (const title of [
      "Histogram of P",
      "Drift of P",
      "Skill by stratum of prior P",
      "Error against P",
      "LUR by frequency band",
      "Pairwise wins",
      "against training time",
      "at low P",
      "at median P",
      "at high P",
    ]) {
      expect(titles).toContain(title);
      expect(await figure(page, title).locator(".role-mark path").count(), title).toBeGreaterThan(0);
    }
    expect(
      await page
        .locator(".chart")
        .evaluateAll((charts) => charts.filter((chart) => /NaN/.test(chart.innerHTML)).length),
    ).toBe(0);

    const skill = ranking(page).getByRole("button", { name: "Skill" });
    await skill.click();
    expect(await names(page)).toEqual(["d", "a", "c", "b", "e"]);
    await skill.click();
    expect(await names(page)).toEqual(["b", "c", "a", "d", "e"]);
    await page.fill("#filter", "A, d");
    expect(await names(page)).toEqual(["a", "d"]);

    const dashes = () =>
      figure(page, "Error by forecast step")
        .locator('.mark-line path[stroke*="series"]')
        .evaluateAll((lines) => new Set(lines.map((line) => line.getAttribute("stroke-dasharray"))).size);
    expect(await dashes()).toBe(3);
    await page.locator(".chooser").getByRole("button", { name: "d" }).click();
    await expect.poll(dashes, { timeout: 30_000 }).toBe(4);
    expect(problems).toEqual([]);
    await page.close();
  });

  it("keeps hostile names as text, and fits a phone in the dark", async () => {
    const { page, problems } = await open(hostileRecords(), {
      viewport: { width: 360, height: 740 },
      colorScheme: "dark",
    });
    expect(await names(page)).toEqual([...HOSTILE_NAMES, "broken"]);
    expect(await figure(page, "Error by channel").locator("svg text").allTextContents()).toEqual(
      expect.arrayContaining(["a|b", "=1+1"]),
    );
    expect(await page.locator("img").count()).toBe(0);
    expect(await page.locator('script:not([type="application/json"])').count()).toBe(4);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

    const brightness = () =>
      page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
    expect(await brightness()).toBeLessThan(50);
    await page.selectOption("#theme", "light");
    expect(await brightness()).toBeGreaterThan(200);
    await page.locator("nav a").last().click();
    await expect.poll(() => page.locator(".task[open]").count(), { timeout: 30_000 }).toBe(2);
    expect(problems).toEqual([]);
    await page.close();
  });

  it("opens a task that is too short for P, and one where every run failed", async () => {
    const { page, problems } = await open([
      scored("a", 0, {}, { horizon: 4 }),
      failed(scored("a", 0), "out of memory"),
    ]);
    expect(await page.locator("main").textContent()).toMatch(/No strata.*a failed: out of memory/s);
    expect(problems).toEqual([]);
    await page.close();
  });
});
