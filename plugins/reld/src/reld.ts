// ReLD (Park et al., ECML PKDD 2023): a fixed weight on the loss of each training window and channel.
import type { JsonObject, Task, WindowSet } from "@stratacast/core";
import type { Network, WrapperSetup } from "@stratacast/nn";
import { densityWeights, inverseWeights } from "./density.js";
import { kpss, welch } from "./discrepancy.js";
import { hotelling } from "./hotelling.js";
import type { Options } from "./options.js";

export function reld({ options, task, backbone, context }: WrapperSetup<Options>): Network {
  const { channels } = task;
  let table: Float32Array = new Float32Array(0); // [training windows, C]
  return {
    ...backbone,
    async beforeFit(train, validation) {
      await backbone.beforeFit?.(train, validation);
      table = weightTable(train, task, options, context.signal);
    },
    lossWeights(batch) {
      const weights = new Float32Array(batch.ids.length * channels);
      for (const [window, id] of batch.ids.entries())
        weights.set(table.subarray(id * channels, (id + 1) * channels), window * channels);
      const own = backbone.lossWeights?.(batch);
      return own ? weights.map((weight, index) => weight * own[index]) : weights;
    },
    details: () => ({ ...backbone.details?.(), ...rangeOf(table) }),
  };
}

function weightTable(train: WindowSet, task: Task, options: Options, signal: AbortSignal): Float32Array {
  const { channels } = task;
  /** Window ids run through the segments in order, and the series of a panel share one histogram. */
  const weigh = (measure: (values: Float32Array) => Float64Array): Float64Array => {
    const discrepancies = new Float64Array(train.count);
    let filled = 0;
    for (const { values } of train.segments) {
      signal.throwIfAborted();
      if (values.shape[0] < task.lookback + task.horizon) continue;
      const measured = measure(values.data);
      discrepancies.set(measured, filled);
      filled += measured.length;
    }
    return options.weighting === "density" ? densityWeights(discrepancies, options) : inverseWeights(discrepancies);
  };
  const joint = options.statistic === "hotelling" ? weigh((values) => hotelling(values, task)) : undefined;
  const statistic = options.statistic === "kpss" ? kpss : welch;
  const table = new Float32Array(train.count * channels);
  for (let channel = 0; channel < channels; channel++) {
    const weights = joint ?? weigh((values) => statistic(columnOf(values, channel, channels), task));
    for (let id = 0; id < train.count; id++) table[id * channels + channel] = weights[id];
  }
  return table;
}

function columnOf(values: Float32Array, channel: number, channels: number): Float64Array {
  const column = new Float64Array(values.length / channels);
  for (let row = 0; row < column.length; row++) column[row] = values[row * channels + channel];
  return column;
}

/** Nothing for a model that was loaded rather than fitted. */
function rangeOf(table: Float32Array): JsonObject {
  if (table.length === 0) return {};
  const [least, most] = [Math.min, Math.max].map((pick) => table.reduce((a, b) => pick(a, b)));
  return { lossWeights: { least, most } };
}
