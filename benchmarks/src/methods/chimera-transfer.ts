// Figure 5 of Behrouz et al. (NeurIPS 2024): train on 4 of weather's 21 channels, then forecast all of them.
// To keep it short, training, validation and scoring each take every tenth window.
import type { LabelledBatch, WindowSet } from "@stratacast/core";
import { loadDataset, prepare } from "@stratacast/data";
import { createForecaster } from "@stratacast/harness";
import { pickChannels } from "@stratacast/nn/testing";
import { markdownTable } from "../speed/measure.js";

const STRIDE = 10;
const { task, train, validation, test } = prepare(await loadDataset({ dataset: "weather" }), {
  lookback: 96,
  horizon: 96,
});
const ALL = Array.from({ length: task.channels }, (_, channel) => channel);
const FEW = [0, 5, 10, 15];

function thinned(windows: WindowSet, channels: readonly number[]): WindowSet {
  return {
    count: Math.ceil(windows.count / STRIDE),
    segments: [],
    batch(ids): LabelledBatch {
      const batch = windows.batch(Array.from(ids, (id) => id * STRIDE));
      const [history, target, mask, targetMask] = [batch.history, batch.target, batch.mask, batch.targetMask].map(
        (array) => array && pickChannels(array, channels),
      );
      return { ...batch, history, target, mask, targetMask } as LabelledBatch;
    },
  };
}

/** Test MSE on all channels, of weights that were trained on these. */
async function errorAfterTraining(channels: readonly number[], selective: boolean): Promise<number> {
  const [student, forecaster] = await Promise.all(
    [channels, ALL].map(({ length }) =>
      createForecaster(
        "chimera",
        { chimera: { selective, epochs: 4 } },
        { ...task, track: "standard", channels: length },
      ),
    ),
  );
  if (!student.fit || !student.save || !forecaster.load) throw new Error("chimera must fit, save and load.");
  await student.fit(thinned(train(), channels), thinned(validation(), channels));
  await forecaster.load(await student.save());
  const ids = Array.from({ length: Math.ceil(test.count / STRIDE) }, (_, id) => id * STRIDE);
  const { point } = await forecaster.predict(test.input(ids));
  const truths = test.truth(ids);
  const squares = truths.map((truth, i) => (truth - point.data[i]) ** 2).filter((_, i) => !Number.isNaN(truths[i]));
  await Promise.all([student.dispose?.(), forecaster.dispose?.()]);
  return squares.reduce((sum, square) => sum + square) / squares.length;
}

const rows: string[][] = [];
for (const selective of [true, false]) {
  const errors = [await errorAfterTraining(ALL, selective), await errorAfterTraining(FEW, selective)];
  rows.push([selective ? "input-dependent" : "fixed", ...errors.map((mse) => mse.toFixed(4))]);
}
console.log(markdownTable(["parameters", "MSE, trained on 21 channels", "MSE, trained on 4"], rows));
