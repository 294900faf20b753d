import type { Task, WindowSet } from "@stratacast/core";

const DEFAULT_SPANS = 24;
const SHORTEST_DEFAULT = 8;

/** Training windows that are next to each other in time. */
export interface Span {
  readonly ids: Int32Array;
  /** The first and the last row that their histories hold. */
  readonly rows: readonly [number, number];
}

/** Cuts the windows, in time order across all series, into equal spans. The few left at the end join none. */
export function spansOf(windows: WindowSet, { lookback, horizon }: Task, length?: number): Span[] {
  const firstRows = new Int32Array(windows.count);
  let id = 0;
  for (const { firstRow, values } of windows.segments)
    for (let offset = 0; offset + lookback + horizon <= values.shape[0]; offset++) firstRows[id++] = firstRow + offset;
  const ordered = firstRows.map((_, index) => index).sort((a, b) => firstRows[a] - firstRows[b] || a - b);
  const size = length ?? Math.max(SHORTEST_DEFAULT, Math.floor(windows.count / DEFAULT_SPANS));
  return Array.from({ length: Math.floor(windows.count / size) }, (_, index) => {
    const ids = ordered.subarray(index * size, (index + 1) * size);
    return { ids, rows: [firstRows[ids[0]], firstRows[ids[size - 1]] + lookback - 1] };
  });
}
