// Tokens for whole batches, and what fitting does for the tokenizer: choose its clip factor and fill its cache.
import { setImmediate } from "node:timers/promises";
import type { ForecastInput, NdArray, WindowSet } from "@stratacast/core";
import { init, type Network, type NetworkSetup } from "@stratacast/nn";
import type { Options } from "./options.js";
import { chooseClipFactor, tokenize } from "./tokenizer.js";

const SEARCH_STRIDE = 100;
/** The search for the clip factor takes a longer stride rather than more sequences than this. */
const MOST_SEARCHED = 4096;
const CACHE_BYTES = 2 ** 28;
const WINDOWS_PER_PAUSE = 128;

type Hooks = Required<Pick<Network, "prepare" | "beforeFit" | "afterFit" | "details">>;

/** One window's tokens, each array [C, n]. */
interface WindowTokens {
  readonly coefficients: Float32Array;
  readonly centres: Float32Array;
  readonly ridged: number;
  readonly clipped: number;
}

function sequencesOf({ data, shape: [, lookback, channels] }: NdArray, window: number): Float64Array[] {
  return Array.from({ length: channels }, (_, channel) => {
    const values = new Float64Array(lookback);
    for (let step = 0; step < lookback; step++) values[step] = data[(window * lookback + step) * channels + channel];
    return values;
  });
}

/** Holds a hash of the values too, since a wrapper may change a window's history and keep its origin. */
function keyOf({ history: { data, shape }, series, origins }: ForecastInput, window: number): string {
  const size = shape[1] * shape[2];
  const bits = new Int32Array(data.buffer, data.byteOffset + 4 * window * size, size);
  let hash = 0;
  for (let i = 0; i < size; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ bits[i], 0x9e3779b1);
  return `${series[window]} ${origins[window]} ${hash}`;
}

/** `prepare` gives `coefficients` and `centres`, each [B, C, n]. */
export function batchTokenizer({ options, task, weights, context }: NetworkSetup<Options>, tokens: number): Hooks {
  const { degree, maxCoefficient } = options;
  const size = task.channels * tokens;
  const clipFactor = weights.add("clipFactor", [1], init.constant(options.clipFactor ?? 1), { trainable: false });
  const cache = new Map<string, WindowTokens>();
  const counts = { splinesFitted: 0, ridgeFallbacks: 0, clippedCoefficients: 0 };

  function tokensOf(history: NdArray, window: number): WindowTokens {
    const settings = { tokens, degree, maxCoefficient, clipFactor: clipFactor.data[0] };
    const all = { coefficients: new Float32Array(size), centres: new Float32Array(size), ridged: 0, clipped: 0 };
    for (const [channel, values] of sequencesOf(history, window).entries()) {
      const { coefficients, centres, ridged, clipped } = tokenize(values, settings);
      all.coefficients.set(coefficients, channel * tokens);
      all.centres.set(centres, channel * tokens);
      all.ridged += Number(ridged);
      all.clipped += clipped;
    }
    return all;
  }

  function searchedSequences(train: WindowSet): Float64Array[] {
    const stride = Math.max(SEARCH_STRIDE, Math.ceil((train.count * task.channels) / MOST_SEARCHED));
    const ids = Array.from({ length: Math.ceil(train.count / stride) }, (_, place) => place * stride);
    const { history } = train.batch(ids);
    return ids.flatMap((_, window) => sequencesOf(history, window));
  }

  /** Stops when the cache is full; the other windows are then tokenized each time they are used. */
  async function fillCache(windows: WindowSet): Promise<void> {
    const bytesPerWindow = 8 * size + 512;
    for (let id = 0; id < windows.count && cache.size * bytesPerWindow < CACHE_BYTES; id++) {
      if (id % WINDOWS_PER_PAUSE === 0) await setImmediate();
      context.signal.throwIfAborted();
      const batch = windows.batch([id]);
      const found = tokensOf(batch.history, 0);
      cache.set(keyOf(batch, 0), found);
      counts.splinesFitted += task.channels;
      counts.ridgeFallbacks += found.ridged;
      counts.clippedCoefficients += found.clipped;
    }
  }

  return {
    prepare(batch) {
      const shape = [batch.history.shape[0], task.channels, tokens];
      const [coefficients, centres] = [0, 1].map(() => ({ data: new Float32Array(shape[0] * size), shape }));
      for (let window = 0; window < shape[0]; window++) {
        const found = cache.get(keyOf(batch, window)) ?? tokensOf(batch.history, window);
        coefficients.data.set(found.coefficients, window * size);
        centres.data.set(found.centres, window * size);
      }
      return { coefficients, centres };
    },
    async beforeFit(train, validation) {
      clipFactor.data[0] = options.clipFactor ?? chooseClipFactor(searchedSequences(train), tokens);
      await fillCache(train);
      await fillCache(validation);
    },
    afterFit: () => cache.clear(),
    details: () => ({ tokens, clipFactor: Number(clipFactor.data[0].toPrecision(6)), ...counts }),
  };
}
