// The time and memory that loading a large CSV takes, each file in a fresh process: pnpm benchmark speed/reading
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createRandom } from "@stratacast/core";

interface Case {
  readonly name: string;
  readonly rows: number;
  readonly channels: number;
  /** Decimals of each value. */
  readonly digits: number;
  readonly european?: boolean;
}

const CASES: readonly Case[] = [
  { name: "traffic's shape", rows: 17_544, channels: 862, digits: 4 },
  { name: "the same, 16 decimals", rows: 17_544, channels: 862, digits: 16 },
  { name: "the same, decimal commas", rows: 17_544, channels: 862, digits: 4, european: true },
  { name: "ETTm1's shape", rows: 69_680, channels: 7, digits: 15 },
  { name: "ten times its rows", rows: 696_800, channels: 7, digits: 15 },
];
const STEP = 15 * 60_000;
const ROWS_PER_WRITE = 500;

function write(file: string, { rows, channels, digits, european }: Case): void {
  const random = createRandom(0);
  const dialect = (text: string): string => (european ? text.replaceAll(",", ";").replaceAll(".", ",") : text);
  const line = (row: number): string => {
    const date = new Date(Date.UTC(2000, 0, 1) + row * STEP).toISOString().slice(0, 19).replace("T", " ");
    return `${date},${Array.from({ length: channels }, () => random.uniform().toFixed(digits))}\n`;
  };
  writeFileSync(file, dialect(`date,${Array.from({ length: channels }, (_, channel) => channel)}\n`));
  for (let first = 0; first < rows; first += ROWS_PER_WRITE) {
    const lines = Array.from({ length: Math.min(ROWS_PER_WRITE, rows - first) }, (_, row) => line(first + row));
    appendFileSync(file, dialect(lines.join("")));
  }
}

const LOAD = `
  const { loadDataset } = await import(process.argv[1]);
  const { series: [{ values }] } = await loadDataset({ data: process.argv[2] });
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cpu = (userCPUTime + systemCPUTime) / 1e6;
  console.log(JSON.stringify([values.findIndex(Number.isNaN), values.length, cpu, process.uptime(), maxRSS / 1024]));`;

const folder = mkdtempSync(join(tmpdir(), "stratacast-"));
try {
  console.log("| file | rows x channels | MB | CPU s | wall s | peak MB |\n|---|---|--:|--:|--:|--:|");
  for (const one of CASES) {
    const file = join(folder, "data.csv");
    write(file, one);
    const words = ["--input-type=module", "--eval", LOAD, import.meta.resolve("@stratacast/data"), file];
    const [missing, cells, cpu, wall, peak]: number[] = JSON.parse(
      execFileSync(process.execPath, words, { encoding: "utf8" }),
    );
    if (missing >= 0 || cells !== one.rows * one.channels) throw new Error(`The file of ${one.name} was misread.`);
    const figures = [(statSync(file).size / 2 ** 20).toFixed(0), cpu.toFixed(1), wall.toFixed(1), peak.toFixed(0)];
    console.log(`| ${[one.name, `${one.rows} x ${one.channels}`, ...figures].join(" | ")} |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
