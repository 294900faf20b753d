// P and MSE_lb beside Tables 1 and 6 of Feng et al. (2026). It fails if any cell is 0.001 or more away.
// pnpm benchmark predictability/published
import { loadDataset, prepare } from "@stratacast/data";
import { testDataOf } from "@stratacast/harness";
import { measureDifficulty } from "@stratacast/metrics";

const PUBLISHED: readonly (readonly [dataset: string, steps: number, mseLb: number, p: number])[] = [
  ["etth1", 96, 0.354, 0.422],
  ["etth1", 192, 0.417, 0.379],
  ["etth1", 336, 0.404, 0.368],
  ["etth1", 720, 0.412, 0.389],
  ["etth2", 96, 0.298, 0.305],
  ["etth2", 192, 0.36, 0.27],
  ["etth2", 336, 0.309, 0.302],
  ["etth2", 720, 0.356, 0.267],
  ["ettm1", 96, 0.228, 0.59],
  ["ettm2", 96, 0.175, 0.415],
  ["weather", 96, 0.185, 0.345],
  ["ili", 60, 2.151, 0.56],
  ["ili", 72, 2.681, 0.466],
];

const rows = [];
for (const [name, steps, paperMseLb, paperP] of PUBLISHED) {
  const dataset = await loadDataset({ dataset: name });
  const data = testDataOf(dataset, prepare(dataset, { lookback: steps, horizon: steps }));
  const start = process.cpuUsage();
  const { predictability } = measureDifficulty(data, { welch: "paper" });
  const cpuSeconds = process.cpuUsage(start).user / 1e6;
  const [mseLb, p] = [predictability.mseLb ?? Number.NaN, predictability.p ?? Number.NaN];
  const met = Math.abs(mseLb - paperMseLb) < 0.001 && Math.abs(p - paperP) < 0.001;
  if (!met) process.exitCode = 1;
  rows.push({ name, steps, mseLb: mseLb.toFixed(5), paperMseLb, p: p.toFixed(5), paperP, met, cpuSeconds });
}
console.table(rows);
