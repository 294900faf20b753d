// Simple exponential smoothing. Replace it with your method.
import type { Forecaster, NdArray, RunContext, Task, WindowSet } from "stratacast/core";
import type { Options } from "./options.js";

const BATCH_SIZE = 256;

/** [windows, lookback, channels] -> [windows, horizon, channels], row-major. Each window is forecast alone. */
export function smooth(history: NdArray, horizon: number, alpha: number): NdArray {
  const [windows, lookback, channels] = history.shape;
  const data = new Float32Array(windows * horizon * channels);
  for (let window = 0; window < windows; window++) {
    for (let channel = 0; channel < channels; channel++) {
      const valueAt = (step: number): number => history.data[(window * lookback + step) * channels + channel];
      let level = valueAt(0);
      for (let step = 1; step < lookback; step++) level += alpha * (valueAt(step) - level);
      for (let step = 0; step < horizon; step++) data[(window * horizon + step) * channels + channel] = level;
    }
  }
  return { data, shape: [windows, horizon, channels] };
}

export function createModel({ alphas }: Options, { horizon }: Task, { signal }: RunContext): Forecaster {
  let alpha = alphas[0];

  function squaredError(windows: WindowSet, candidate: number): number {
    let total = 0;
    for (let first = 0; first < windows.count; first += BATCH_SIZE) {
      signal.throwIfAborted();
      const ids = Array.from({ length: Math.min(BATCH_SIZE, windows.count - first) }, (_, offset) => first + offset);
      const { history, target, targetMask } = windows.batch(ids);
      smooth(history, horizon, candidate).data.forEach((value, at) => {
        total += (targetMask?.data[at] ?? 1) * (value - target.data[at]) ** 2;
      });
    }
    return total;
  }

  return {
    fit(_train, validation) {
      const errors = alphas.map((candidate) => squaredError(validation, candidate));
      alpha = alphas[errors.indexOf(Math.min(...errors))];
    },
    predict: ({ history }) => ({ point: smooth(history, horizon, alpha) }),
    save: () => ({ arrays: {}, meta: { alpha } }),
    load({ meta }) {
      alpha = Number(meta?.alpha);
    },
    summary: () => ({ parameters: 1, details: { alpha } }),
  };
}
