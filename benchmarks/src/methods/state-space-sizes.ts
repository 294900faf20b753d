// The state space plugins on long and on wide tasks: how long the first training step takes, tracing and loading
// included, and whether a short run through the whole schedule of learning rates stays finite.
import type { WindowSet } from "@stratacast/core";
import { loadDataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";
import { markdownTable } from "../speed/measure.js";

const PLUGINS = process.argv.length > 2 ? process.argv.slice(2) : ["hippo", "essm", "etsmlp", "ms-ssm", "chimera"];
const BATCH = 32;
const CASES = [
  { dataset: "etth1", lookback: 512, horizon: 720, steps: 60 },
  { dataset: "weather", lookback: 96, horizon: 96, steps: 60 },
  { dataset: "weather", lookback: 512, horizon: 96, steps: 10 },
];

/** `count` windows, spread evenly over the set. */
function sampled(windows: WindowSet, count: number): WindowSet {
  const spread = (id: number): number => Math.floor((id * windows.count) / count);
  return { count, segments: [], batch: (ids) => windows.batch(Array.from(ids, spread)) };
}

const rows: string[][] = [];
for (const { dataset, steps, ...window } of CASES) {
  const { task, train, validation } = prepare(await loadDataset({ dataset }), window);
  for (const plugin of PLUGINS) {
    const fit = async (batches: number, validationBatches: number): Promise<{ seconds: number; loss: number }> => {
      const options = { [plugin]: { epochs: 1, batchSize: BATCH } };
      const forecaster = await createForecaster(plugin, options, { ...task, track: "standard" });
      const before = process.cpuUsage();
      // Training throws at the first loss that is not finite.
      await forecaster.fit?.(sampled(train(), batches * BATCH), sampled(validation(), validationBatches * BATCH));
      const { user, system } = process.cpuUsage(before);
      const loss = Number(forecaster.summary?.().details?.validationLoss);
      await forecaster.dispose?.();
      return { seconds: (user + system) / 1e6, loss };
    };
    const [first, run] = [await fit(1, 0), await fit(steps, 4)];
    const name = `${dataset} ${window.lookback} to ${window.horizon}`;
    rows.push([name, plugin, first.seconds.toFixed(1), String(steps), run.loss.toFixed(3)]);
  }
}
console.log(markdownTable(["task", "plugin", "first step, CPU s", "steps", "MSE on 128 validation windows"], rows));
