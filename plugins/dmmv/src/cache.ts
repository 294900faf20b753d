// What the frozen autoencoder gives for each window, so that stage 1 runs it once rather than once per epoch.
import type { ForecastInput, NdArray, RunContext, WindowSet } from "@stratacast/core";
import type { Arrays, CompiledFunction } from "@stratacast/engine";
import { inChunks } from "@stratacast/nn";

/** The arrays of a batch, or undefined if any of its windows is unknown. */
export type WindowCache = (batch: ForecastInput) => Arrays | undefined;

const keysOf = ({ series, origins }: ForecastInput): string[] =>
  Array.from(origins, (origin, i) => `${series[i]} ${origin}`);

export async function cacheWindows(
  sets: readonly WindowSet[],
  compute: CompiledFunction,
  batchSize: number,
  context: RunContext,
): Promise<WindowCache> {
  const stored = new Map<string, { readonly arrays: Arrays; readonly place: number }>();
  const total = sets.reduce((sum, { count }) => sum + count, 0);
  for (const set of sets) {
    for (let start = 0; start < set.count; start += batchSize) {
      context.signal.throwIfAborted();
      const batch = set.batch(Array.from({ length: Math.min(batchSize, set.count - start) }, (_, i) => start + i));
      const arrays = await inChunks({ history: batch.history }, batchSize, compute.run);
      for (const [place, key] of keysOf(batch).entries()) stored.set(key, { arrays, place });
      context.progress({ stage: "painting", fraction: stored.size / total });
    }
  }
  return (batch) => {
    const keys = keysOf(batch);
    const found = keys.flatMap((key) => stored.get(key) ?? []);
    if (found.length < keys.length) return undefined;
    const joined = Object.entries(found[0].arrays).map(([name, { data, shape }]): [string, NdArray] => {
      const stride = data.length / shape[0];
      const rows = new Float32Array(found.length * stride);
      for (const [i, { arrays, place }] of found.entries())
        rows.set(arrays[name].data.subarray(place * stride, (place + 1) * stride), i * stride);
      return [name, { data: rows, shape: shape.with(0, found.length) }];
    });
    return Object.fromEntries(joined);
  };
}
