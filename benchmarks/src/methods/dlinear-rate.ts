// Chooses DLinear's learning rate without reading a test window. The best of several noisy epochs flatters a high
// rate, so the earlier half of the validation windows picks the epoch and the later half scores it.
import type { WindowSet } from "@stratacast/core";
import { loadDataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";
import { markdownTable } from "../speed/measure.js";

const RATES = [1e-4, 3e-4, 1e-3, 5e-3];
const SEEDS_BY_DATASET = { etth1: 3, etth2: 3, exchange: 3, ettm1: 1, weather: 1 };

async function laterError(data: ReturnType<typeof prepare>, learningRate: number, seed: number): Promise<number> {
  const validation = data.validation();
  const half = validation.count >> 1;
  const earlier: WindowSet = { count: half, segments: [], batch: (ids) => validation.batch(ids) };
  const task = { ...data.task, track: "standard" } as const;
  const forecaster = await createForecaster("dlinear", { dlinear: { learningRate } }, task, seed);
  await forecaster.fit?.(data.train(), earlier);
  const later = validation.batch(Int32Array.from({ length: half }, (_, id) => half + id));
  const { point } = await forecaster.predict(later);
  await forecaster.dispose?.();
  let [sum, count] = [0, 0];
  for (const [i, value] of later.target.data.entries()) {
    const present = later.targetMask?.data[i] ?? 1;
    sum += present * (value - point.data[i]) ** 2;
    count += present;
  }
  return sum / count;
}

const rows: string[][] = [];
const products = RATES.map(() => 1);
for (const [dataset, seeds] of Object.entries(SEEDS_BY_DATASET)) {
  const data = prepare(await loadDataset({ dataset }), { lookback: 96, horizon: 96 });
  const row = [dataset];
  for (const [index, rate] of RATES.entries()) {
    let mean = 0;
    for (let seed = 0; seed < seeds; seed++) mean += (await laterError(data, rate, seed)) / seeds;
    products[index] *= mean;
    row.push(mean.toFixed(4));
  }
  rows.push(row);
}
const means = products.map((product) => (product ** (1 / rows.length)).toFixed(4));
console.log(markdownTable(["data", ...RATES.map((rate) => `rate ${rate}`)], [...rows, ["geometric mean", ...means]]));
