// Training-step time and peak memory of U-Cast and iTransformer, with their defaults, as the channels grow.
// pnpm benchmark methods/ucast-scaling
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { createRandom, type Progress, type WindowSet } from "@stratacast/core";
import { createForecaster } from "@stratacast/harness";

const [LOOKBACK, HORIZON, GROUPS] = [96, 96, 12];
/** iTransformer's attention at 2,000 channels takes 128 MB per window and layer, so the two are compared at batch 2. */
const CASES = [
  { plugin: "ucast", batchSize: 32, epochs: 3, steps: 5 },
  { plugin: "ucast", batchSize: 2, epochs: 3, steps: 5 },
  { plugin: "itransformer", batchSize: 2, epochs: 1, steps: 5 },
];

/** Each case has a process of its own, so that its peak memory is its own. */
async function measure(index: number, channels: number): Promise<Record<string, unknown>> {
  const { plugin, batchSize, epochs, steps } = CASES[index];
  const { testWindows } = await import("@stratacast/nn/testing");
  const task = {
    track: "standard",
    lookback: LOOKBACK,
    horizon: HORIZON,
    channels,
    series: 1,
    calendar: false,
  } as const;
  const random = createRandom(0);
  const value = (row: number, channel: number): number =>
    Math.sin((2 * Math.PI * row) / (12 + 3 * (channel % GROUPS)) + channel / 100) + 0.3 * random.normal();
  const windows = (from: number, count: number): WindowSet =>
    testWindows(task, from, from + count + LOOKBACK + HORIZON - 1, value);

  // The loop asks for one batch per step, so the CPU time between two requests is a whole step.
  const train = windows(0, steps * batchSize);
  const asked: number[] = [];
  const batch: WindowSet["batch"] = (ids) => {
    const { user, system } = process.cpuUsage();
    asked.push((user + system) / 1000);
    return train.batch(ids);
  };
  const losses: string[] = [];
  const progress = ({ validationLoss }: Progress): void => {
    if (validationLoss !== undefined) losses.push(validationLoss.toFixed(3));
  };
  const forecaster = await createForecaster(plugin, { [plugin]: { batchSize, epochs } }, task, 0, { progress });
  await forecaster.fit?.({ ...train, batch }, windows(1000, batchSize));
  // The first step traces the graph, and the last of an epoch runs into validation.
  const times = asked.flatMap((time, i) => (i > 1 && i % steps > 0 ? [time - asked[i - 1]] : [])).sort((a, b) => a - b);
  return {
    plugin,
    channels,
    batchSize,
    "median CPU ms per step": Math.round(times[times.length >> 1]),
    "peak MB": Math.round(process.resourceUsage().maxRSS / 1024),
    "validation MSE by epoch": losses.join(" "),
  };
}

if (process.argv.length > 2) {
  console.log(JSON.stringify(await measure(Number(process.argv[2]), Number(process.argv[3]))));
} else {
  const inChild = (index: number, channels: number): unknown =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), `${index}`, `${channels}`]).toString());
  console.table(CASES.flatMap((_, index) => [500, 1000, 2000].map((channels) => inChild(index, channels))));
}
