// Batches on their way from the harness's arrays to a network's tensors.
import type { ForecastInput, LabelledBatch, NdArray } from "@stratacast/core";
import type { Arrays, Tensors } from "@stratacast/engine";
import type { Inputs, Network } from "./network.js";

const PREPARED = "prepared/";

function present(arrays: Readonly<Record<string, NdArray | undefined>>): Arrays {
  return Object.fromEntries(
    Object.entries(arrays).filter((entry): entry is [string, NdArray] => !!entry[1]?.data.length),
  );
}

/** The same names behind a prefix, so that groups of arrays can share one compiled function's inputs. */
export function prefixed<Value>(prefix: string, record: Readonly<Record<string, Value>>): Record<string, Value> {
  const renamed: Record<string, Value> = {};
  for (const name in record) renamed[prefix + name] = record[name];
  return renamed;
}

export function unprefixed<Value>(prefix: string, record: Readonly<Record<string, Value>>): Record<string, Value> {
  const found: Record<string, Value> = {};
  for (const name in record) if (name.startsWith(prefix)) found[name.slice(prefix.length)] = record[name];
  return found;
}

export function inputArrays(network: Network, batch: ForecastInput): Arrays {
  return present({
    history: batch.history,
    mask: batch.mask,
    calendar: batch.calendar?.history,
    futureCalendar: batch.calendar?.future,
    pastCovariates: batch.covariates?.past,
    knownCovariates: batch.covariates?.known,
    staticCovariates: batch.covariates?.static,
    ...prefixed(PREPARED, network.prepare?.(batch) ?? {}),
  });
}

export function labelledArrays(network: Network, batch: LabelledBatch): Arrays {
  return { ...inputArrays(network, batch), ...present({ target: batch.target, targetMask: batch.targetMask }) };
}

export function inputsFrom(tensors: Tensors): Inputs {
  return { ...tensors, history: tensors.history, prepared: unprefixed(PREPARED, tensors) };
}

/** `size` windows from `start`. Past the end the last one is repeated. */
function windowsOf({ data, shape }: NdArray, start: number, size: number): NdArray {
  const stride = data.length / shape[0];
  const chunkShape = shape.with(0, size);
  if (start + size <= shape[0])
    return { data: data.subarray(start * stride, (start + size) * stride), shape: chunkShape };
  const padded = new Float32Array(size * stride);
  padded.set(data.subarray(start * stride));
  for (let window = shape[0] - start; window < size; window++) padded.set(data.subarray(-stride), window * stride);
  return { data: padded, shape: chunkShape };
}

/**
 * Runs a function of windows over any number of them, `size` at a time. One size means one graph, memory that does
 * not grow with the caller's batch, and the same rounding for a window whatever batch it came in.
 */
export async function inChunks(arrays: Arrays, size: number, run: (chunk: Arrays) => Promise<Arrays>): Promise<Arrays> {
  const windows = arrays.history.shape[0];
  const joined: Record<string, NdArray> = {};
  for (let start = 0; start < windows; start += size) {
    const chunk = Object.fromEntries(
      Object.entries(arrays).map(([name, array]) => [name, windowsOf(array, start, size)]),
    );
    for (const [name, { data, shape }] of Object.entries(await run(chunk))) {
      if (shape[0] !== size)
        throw new Error(`"${name}" has the shape [${shape}], but its first axis must be the ${size} windows.`);
      const stride = data.length / size;
      joined[name] ??= { data: new Float32Array(windows * stride), shape: shape.with(0, windows) };
      joined[name].data.set(data.subarray(0, Math.min(size, windows - start) * stride), start * stride);
    }
  }
  return joined;
}
