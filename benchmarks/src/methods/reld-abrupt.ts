// ReLD on sinusoids with injected abrupt changes, after Table 4 of its paper, which gives no generator. A window's
// channel is normal if no change touches its history or its target.
// pnpm benchmark methods/reld-abrupt [backbone] [seeds]
import { createRandom } from "@stratacast/core";
import { createDataset, type Dataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";

const [backbone = "dlinear", seedCount = "5"] = process.argv.slice(2);
const [ROWS, LOOKBACK, HORIZON, NOISE] = [10_000, 96, 96, 0.1];
const PERIODS = [24, 37, 50];
/** Each channel has one change at a random place in every stretch of this many rows. */
const STRETCH = 1000;

function generate(seed: number): { dataset: Dataset; changed: Uint8Array } {
  const random = createRandom(seed);
  const channels = PERIODS.length;
  const wave = (row: number, period: number): number => Math.sin((2 * Math.PI * row) / period);
  const values = new Float64Array(ROWS * channels).map(
    (_, i) => wave(Math.floor(i / channels), PERIODS[i % channels]) + NOISE * random.normal(),
  );
  const changed = new Uint8Array(values.length);
  for (const [channel, period] of PERIODS.entries()) {
    for (let stretch = 0; stretch < ROWS; stretch += STRETCH) {
      const kind = (["fluke", "level", "frequency"] as const)[random.integer(3)];
      const length = kind === "fluke" ? 1 + random.integer(3) : 48 + random.integer(97);
      const size = (random.uniform() < 0.5 ? -1 : 1) * (2 + 2 * random.uniform());
      const start = stretch + random.integer(STRETCH - length);
      for (let row = start; row < start + length; row++) {
        values[row * channels + channel] += kind === "frequency" ? wave(row, period / 3) - wave(row, period) : size;
        changed[row * channels + channel] = 1;
      }
    }
  }
  const series = [{ id: "waves", rows: ROWS, values }];
  return { dataset: createDataset({ name: "abrupt", channels: PERIODS.map(String), series }), changed };
}

/** Test MSE on the normal and on the abrupt instances. */
async function score(plugin: string, weighting: string | undefined, seed: number): Promise<[number, number]> {
  const { dataset, changed } = generate(seed);
  const { task, train, validation, test } = prepare(dataset, { lookback: LOOKBACK, horizon: HORIZON });
  const options = weighting ? [["reld", { weighting }]] : [];
  const forecaster = await createForecaster(plugin, Object.fromEntries(options), { ...task, track: "standard" }, seed);
  await forecaster.fit?.(train(), validation());
  const ids = Int32Array.from({ length: test.count }, (_, id) => id);
  const [input, truth] = [test.input(ids), test.truth(ids)];
  const { point } = await forecaster.predict(input);
  await forecaster.dispose?.();

  const [normal, abrupt] = [0, 1].map(() => ({ sum: 0, count: 0 }));
  const { channels } = task;
  for (const [window, origin] of input.origins.entries()) {
    const rows = changed.subarray((origin - LOOKBACK) * channels, (origin + HORIZON) * channels);
    for (let channel = 0; channel < channels; channel++) {
      const tally = rows.some((flag, i) => flag && i % channels === channel) ? abrupt : normal;
      for (let step = 0; step < HORIZON; step++) {
        const index = (window * HORIZON + step) * channels + channel;
        tally.sum += (point.data[index] - truth[index]) ** 2;
      }
      tally.count += HORIZON;
    }
  }
  return [normal.sum / normal.count, abrupt.sum / abrupt.count];
}

const models = [
  [backbone, backbone, undefined],
  [`reld+${backbone}`, `reld+${backbone}`, "density"],
  ["invLD", `reld+${backbone}`, "inverse"],
] as const;
const table: Record<string, Record<string, string>> = {};
let bare: [number, number][] | undefined;
for (const [name, plugin, weighting] of models) {
  const runs: [number, number][] = [];
  for (let seed = 0; seed < Number(seedCount); seed++) runs.push(await score(plugin, weighting, seed));
  bare ??= runs;
  const mean = (kind: number): string => (runs.reduce((sum, run) => sum + run[kind], 0) / runs.length).toFixed(4);
  const wins = bare.filter(([normal], seed) => runs[seed][0] < normal).length;
  table[name] = { "normal MSE": mean(0), "abrupt MSE": mean(1), "seeds better on normal": `${wins} of ${runs.length}` };
}
console.table(table);
