// Trains HARECast on generated rain with and without its energy loss, from one seed, and measures how much each head's
// attention energy varies across the test windows.
// pnpm benchmark methods/harecast-energy ['{"relativeEnergy":true}'] [seed]
import type { JsonObject, NdArray } from "@stratacast/core";
import { loadDataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";
import { mean, standardDeviation } from "simple-statistics";

const [given = "{}", seed = "0"] = process.argv.slice(2);
// The energies belong to the encoder, which training the backbone alone does not touch.
const options: JsonObject = { backboneEpochs: 0, epochs: 1, stepsPerEpoch: 120, ...JSON.parse(given) };

/** From [windows, layers, heads], each head's energies over the windows. */
function byHead({ data, shape: [windows] }: NdArray): number[][] {
  const heads = data.length / windows;
  return Array.from({ length: heads }, (_, head) =>
    Array.from({ length: windows }, (_, at) => data[at * heads + head]),
  );
}

const { task, train, validation, test } = prepare(await loadDataset({ dataset: "rain" }), { lookback: 5, horizon: 10 });
const input = test.input(Int32Array.from({ length: test.count }, (_, id) => id));
for (const setting of [{}, { energyWeight: 0 }] as JsonObject[]) {
  const harecast = { ...options, ...setting };
  const forecaster = await createForecaster("harecast", { harecast }, { ...task, track: "grid" }, Number(seed));
  await forecaster.fit?.(train(), validation());
  const { energy } = (await forecaster.explain?.(input)) ?? {};
  await forecaster.dispose?.();
  const heads = byHead(energy);
  // Shrinking the values also lowers the loss, so the spread is given against the mean, and the mean beside it.
  // A head that has fallen silent has no such ratio.
  const sounding = heads.filter((values) => mean(values) > 0);
  const spreads = sounding.map((values) => standardDeviation(values) / mean(values));
  const figures = {
    spread: mean(spreads.length > 0 ? spreads : [0]),
    deviation: mean(heads.map(standardDeviation)),
    energy: mean(heads.flat()),
  };
  const shown = Object.entries(figures).map(([name, value]) => `${name} ${value.toPrecision(3)}`);
  console.log(
    `${setting.energyWeight === 0 ? "without" : "with"} the loss: ${shown.join(", ")}; ${heads.length - sounding.length} silent heads; by head ${spreads.map((v) => v.toFixed(2)).join(" ")}`,
  );
}
