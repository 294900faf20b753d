// Transfer between two halves of GPVAR-L, whose nodes have other gains: a model of the first 60 nodes is given 1,000
// training rows of the last 60. The one edge that joins the halves is left out. Errors are test MAE in original units.
// pnpm benchmark methods/stgnn-transfer [none|variational|clustering]
import type { Forecaster, JsonObject, ModelState } from "@stratacast/core";
import { createDataset, loadDataset, type PreparedData, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";

const [regularizer = "none"] = process.argv.slice(2);
const NODES = 60;
const SMALL = { width: 16, batchSize: 16, epochs: 12, decayEvery: 3 };
const {
  series: [{ values, rows }],
  channels,
  graph,
} = await loadDataset({ dataset: "gpvar-l" });

/** Unscaled, as both halves share a unit. */
function half(first: number, split: string, length: number): PreparedData {
  const inside = (node: number): boolean => node >= first && node < first + NODES;
  const kept = (list: readonly number[] = []): number[] =>
    list.filter((_, edge) => inside(graph?.sources[edge] ?? -1) && inside(graph?.targets[edge] ?? -1));
  const renumbered = (list?: readonly number[]): number[] => kept(list).map((node) => node - first);
  const dataset = createDataset({
    name: "half",
    channels: channels.slice(first, first + NODES),
    series: [
      {
        id: "series",
        rows: length,
        values: values.subarray(0, length * channels.length).filter((_, i) => inside(i % channels.length)),
      },
    ],
    graph: { sources: renumbered(graph?.sources), targets: renumbered(graph?.targets), weights: kept(graph?.weights) },
    grid: { height: 1, width: NODES, mean: 0, deviation: 1 },
    split,
  });
  return prepare(dataset, { lookback: 6, horizon: 1 });
}

async function run(data: PreparedData, options: JsonObject, source?: ModelState): Promise<Forecaster> {
  const context = source && { readState: async () => source };
  const forecaster = await createForecaster(
    "stgnn-embeddings",
    { "stgnn-embeddings": { ...SMALL, ...options } },
    { ...data.task, track: "graph" },
    0,
    context,
  );
  await forecaster.fit?.(data.train(), data.validation());
  return forecaster;
}

async function error(forecaster: Forecaster, { test }: PreparedData): Promise<string> {
  const ids = Int32Array.from({ length: test.count }, (_, id) => id);
  const [{ point }, truth] = [await forecaster.predict(test.input(ids)), test.truth(ids)];
  return (point.data.reduce((sum, value, i) => sum + Math.abs(value - truth[i]), 0) / truth.length).toFixed(4);
}

const [source, target] = [half(0, "80/10/10", rows), half(NODES, "rows:1000/300/3000", 4300)];
const transfer = { transferFrom: "source", epochs: 40 };
const table: Record<string, Record<string, string>> = {};
for (const [name, options] of [
  ["no embeddings", { embeddingSize: 0 }],
  [`embeddings, regulariser ${regularizer}`, { regularizer }],
] as const) {
  const trained = await run(source, options);
  const moved = await run(target, { ...options, ...transfer }, await trained.save?.());
  table[name] = { "first half": await error(trained, source), "second half": await error(moved, target) };
}
table["second half alone"] = { "second half": await error(await run(target, { epochs: 40, decayEvery: 10 }), target) };
console.table(table);
