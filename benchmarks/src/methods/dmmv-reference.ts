// Compares DMMV's autoencoder and its folding with transformers' ViTMAE and PyTorch's resizing, on the same weights.
// python benchmarks/reference/vit_mae.py FOLDER [--base | --published] && pnpm benchmark methods/dmmv-reference FOLDER
import { join } from "node:path";
import { createForecaster } from "@stratacast/harness";
import { readWeightsFile } from "@stratacast/nn";

const [folder = "."] = process.argv.slice(2);
const { arrays, metadata } = await readWeightsFile(join(folder, "expected.safetensors"));
const [windows, lookback, channels] = arrays.history.shape;
const task = {
  track: "standard",
  lookback,
  horizon: arrays.visual.shape[2],
  channels,
  series: 1,
  calendar: false,
  period: Number(metadata.period),
} as const;
const options = { weightsFile: join(folder, "model.safetensors"), batchSize: windows, ...JSON.parse(metadata.options) };
const forecaster = await createForecaster("dmmv", { dmmv: options }, task);
const found = await forecaster.explain?.({
  history: arrays.history,
  origins: new Int32Array(windows),
  series: new Int32Array(windows),
});
await forecaster.dispose?.();

for (const name of ["visual", "trend"]) {
  const expected = arrays[name].data;
  const largest = (term: (i: number) => number): number =>
    expected.reduce((most, _, i) => Math.max(most, Math.abs(term(i))), 0);
  const [size, difference] = [
    largest((i) => expected[i]),
    largest((i) => expected[i] - (found?.[name].data[i] ?? Number.NaN)),
  ];
  console.log(`${name}: values up to ${size.toFixed(2)}, differences up to ${difference.toExponential(1)}`);
  if (!(difference < 1e-4 * size)) process.exitCode = 1;
}
