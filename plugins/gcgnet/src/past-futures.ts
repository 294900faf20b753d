import type { LabelledBatch, NdArray, WindowSet } from "@stratacast/core";

/**
 * What the past-only covariates did over each training window's horizon, for the true graph. It is read from the
 * histories of later training windows, so `present` is 0 for the last windows of a series. Both are [B, H, columns].
 */
export function pastFutures(
  train: WindowSet,
  { ids, origins, series, target, history }: LabelledBatch,
  columns: number,
): { readonly values: NdArray; readonly present: NdArray } {
  const [lookback, horizon] = [history.shape[1], target.shape[1]];
  const shape = [ids.length, horizon, columns];
  const [values, present] = [0, 1].map(() => new Float32Array(ids.length * horizon * columns));
  for (let end = horizon; end > 0; end -= lookback) {
    const later = train.batch(ids.map((id) => Math.min(id + end, train.count - 1)));
    const size = Math.min(lookback, end) * columns;
    for (let window = 0; window < ids.length; window++) {
      if (
        !later.covariates ||
        later.series[window] !== series[window] ||
        later.origins[window] !== origins[window] + end
      )
        continue;
      const [from, to] = [(window + 1) * lookback * columns - size, (window * horizon + end) * columns - size];
      values.set(later.covariates.past.data.subarray(from, from + size), to);
      present.fill(1, to, to + size);
    }
  }
  return { values: { data: values, shape }, present: { data: present, shape } };
}
