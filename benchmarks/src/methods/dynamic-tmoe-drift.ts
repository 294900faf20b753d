// Where Dynamic TMoE's drift test fires, on noisy waves whose shape changes at one row and on the same with no change.
// pnpm benchmark methods/dynamic-tmoe-drift [seeds]
import { createRandom, type JsonObject } from "@stratacast/core";
import { createDataset, type Dataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";

const [seedCount = "5"] = process.argv.slice(2);
const [ROWS, CHANNELS, CHANGE, NOISE] = [5000, 3, 2300, 0.2];

interface DriftEvent {
  readonly rows: readonly [number, number];
  readonly score: number;
  readonly added: string | null;
}

/** Sines of period 24; from the row `change` on, sawteeth of period 60. */
function generate(seed: number, change: number): Dataset {
  const random = createRandom(seed);
  const values = new Float64Array(ROWS * CHANNELS).map((_, i) => {
    const row = Math.floor(i / CHANNELS);
    const time = row + 5 * (i % CHANNELS);
    return (row < change ? Math.sin((2 * Math.PI * time) / 24) : (time % 60) / 30 - 1) + NOISE * random.normal();
  });
  return createDataset({ name: "regimes", channels: ["a", "b", "c"], series: [{ id: "waves", rows: ROWS, values }] });
}

async function watch(change: number, rule: JsonObject, seed: number): Promise<[number, DriftEvent[]]> {
  const { task, train, validation } = prepare(generate(seed, change), { lookback: 96, horizon: 24 });
  const options = { "dynamic-tmoe": { epochs: 2, ...rule } };
  const forecaster = await createForecaster("dynamic-tmoe", options, { ...task, track: "standard" }, seed);
  await forecaster.fit?.(train(), validation());
  const { driftChecks, driftEvents } = forecaster.summary?.().details ?? {};
  await forecaster.dispose?.();
  return [Number(driftChecks), driftEvents as unknown as DriftEvent[]];
}

const cases = [
  ["a change", CHANGE, {}],
  ["no change", ROWS, {}],
  ["no change, the authors' rule", ROWS, { driftFloor: 0, driftWarmUp: "mean" }],
] as const;
const table: Record<string, Record<string, string>> = {};
for (const [name, change, rule] of cases) {
  const runs: [number, DriftEvent[]][] = [];
  for (let seed = 0; seed < Number(seedCount); seed++) runs.push(await watch(change, rule, seed));
  const atChange = ({ rows: [from, to] }: DriftEvent): boolean => from <= change && change <= to;
  const seedsWith = (test: (event: DriftEvent) => boolean): string =>
    `${runs.filter(([, events]) => events.some(test)).length} of ${runs.length}`;
  const all = runs.flatMap(([, events]) => events);
  const elsewhere = all.filter((event) => !atChange(event));
  const highest = (events: DriftEvent[]): string => Math.max(0, ...events.map(({ score }) => score)).toFixed(3);
  table[name] = {
    "found the change": seedsWith(atChange),
    "added an expert there": seedsWith((event) => atChange(event) && event.added !== null),
    "top score there": highest(all.filter(atChange)),
    "other events": `${elsewhere.length} in ${runs.reduce((sum, [checks]) => sum + checks, 0)} checks`,
    "added one elsewhere": seedsWith((event) => !atChange(event) && event.added !== null),
    "top score elsewhere": highest(elsewhere),
  };
}
console.table(table);
