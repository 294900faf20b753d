// Whole windows, history then horizon, in the generator's units.
import type { ForecastInput, LabelledBatch, NdArray, Task } from "@stratacast/core";
import type { Evidence } from "./inference.js";
import type { Options } from "./options.js";

export interface Windows extends Evidence {
  /** Both [B, 1, channels]: a value in the task's units is `values * deviation + mean`. */
  readonly mean: NdArray;
  readonly deviation: NdArray;
}

/** History and horizon joined, [B, lookback + horizon, channels]. An absent part is filled with its stand-in. */
function join({ lookback, horizon, channels }: Task, windows: number, parts: readonly (NdArray | number)[]): NdArray {
  const sizes = [lookback * channels, horizon * channels];
  const data = new Float32Array(windows * (sizes[0] + sizes[1]));
  for (let window = 0, at = 0; window < windows; window++) {
    for (const [index, part] of parts.entries()) {
      const size = sizes[index];
      if (typeof part === "number") data.fill(part, at, at + size);
      else data.set(part.data.subarray(window * size, (window + 1) * size), at);
      at += size;
    }
  }
  return { data, shape: [windows, lookback + horizon, channels] };
}

/** What may be known of a window when it is forecast. */
export function historyOf(task: Task, { history, mask }: Pick<ForecastInput, "history" | "mask">): Evidence {
  const [windows] = history.shape;
  return { values: join(task, windows, [history, 0]), mask: join(task, windows, [mask ?? 1, 0]) };
}

export function withTargets(task: Task, { history, mask, target, targetMask }: LabelledBatch): Evidence {
  const [windows] = history.shape;
  return { values: join(task, windows, [history, target]), mask: join(task, windows, [mask ?? 1, targetMask ?? 1]) };
}

/**
 * Scales each window and channel by its observed history, or with `normalize` off by nothing, and zeroes what the mask
 * leaves out. The horizon never enters the statistics, which would hand the forecast the sum of its own targets.
 */
export function scaled({ values, mask }: Evidence, lookback: number, { normalize, leastObserved }: Options): Windows {
  const [windows, steps, channels] = values.shape;
  const data = new Float32Array(values.data.length);
  const means = new Float32Array(windows * channels);
  const deviations = new Float32Array(windows * channels);
  for (let row = 0; row < windows * channels; row++) {
    const first = Math.floor(row / channels) * steps * channels + (row % channels);
    const seen: number[] = [];
    for (let step = 0; normalize && step < lookback; step++) {
      if (mask.data[first + step * channels]) seen.push(values.data[first + step * channels]);
    }
    // A stretch of a few steps says little of the level and the swing of its window.
    if (seen.length < leastObserved * lookback) seen.length = 0;
    const mean = seen.reduce((sum, value) => sum + value, 0) / (seen.length || 1);
    const deviation = Math.sqrt(seen.reduce((sum, value) => sum + (value - mean) ** 2, 0) / seen.length) || 1;
    for (let at = first; at < first + steps * channels; at += channels) {
      if (mask.data[at]) data[at] = (values.data[at] - mean) / deviation;
    }
    means[row] = mean;
    deviations[row] = deviation;
  }
  const shape = [windows, 1, channels];
  return {
    values: { data, shape: values.shape },
    mask,
    mean: { data: means, shape },
    deviation: { data: deviations, shape },
  };
}
