/**
 * Replaces runs of NaN with straight lines, in place, and returns how many values it filled. A gap at either end takes
 * the nearest value, and a series with no value 0.
 */
export function bridgeGaps(values: Float64Array): number {
  let filled = 0;
  for (let start = 0; start < values.length; start++) {
    if (!Number.isNaN(values[start])) continue;
    let end = start;
    while (end < values.length && Number.isNaN(values[end])) end++;
    const before = start > 0 ? values[start - 1] : end < values.length ? values[end] : 0;
    const after = end < values.length ? values[end] : before;
    for (let t = start; t < end; t++) values[t] = before + ((after - before) * (t - start + 1)) / (end - start + 1);
    filled += end - start;
  }
  return filled;
}
