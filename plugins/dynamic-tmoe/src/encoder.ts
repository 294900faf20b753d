// From normalised windows to the last layer's tokens. Tokens are [N patches, B windows, C channels, D]: in that order
// the router's steps, the maps along patches and the products between channels all read contiguous memory.
import type { ForecastInput, NdArray, Task } from "@stratacast/core";
import {
  gelu,
  linear,
  type Normalized,
  type Pass,
  patchCount,
  patches,
  revIn,
  sinusoidalPositions,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import { type Mixed, type MixtureLayer, mixtureLayer } from "./mixture.js";
import type { Options } from "./options.js";

export interface Encoded extends Pick<Normalized, "restore"> {
  /** [N, B, cycle] */
  readonly phases: tf.Tensor;
  readonly layers: readonly Mixed[];
}

export interface Encoder {
  readonly patches: number;
  readonly layers: readonly MixtureLayer[];
  /** [B]: where in the cycle each window starts. */
  startsOf(batch: ForecastInput): NdArray;
  encode(history: tf.Tensor, starts: tf.Tensor, pass: Pass): Encoded;
}

export function encoder(weights: Weights, options: Options, { lookback, channels, period }: Task): Encoder {
  const { width, patchStride: stride, dropout, cycle = period ?? 1 } = options;
  const patching = { length: Math.min(options.patchLength, lookback), stride, padEnd: stride };
  const count = patchCount(lookback, patching);
  const normalize = revIn(weights.scope("revin"), channels);
  const [plain, gate, value] = ["plain", "gate", "value"].map((name) =>
    linear(weights.scope("embed").scope(name), patching.length, width, { bias: false }),
  );
  const layers = Array.from({ length: options.layers }, (_, index) =>
    mixtureLayer(weights.scope(`layer${index}`), options, channels, cycle),
  );

  function phasesOf(starts: tf.Tensor): tf.Tensor {
    const offsets = Array.from({ length: count }, (_, patch) => [patch % cycle]);
    const places = tf.expandDims(tf.add(tf.tensor(offsets), starts), 2); // [N, B, 1], under two cycles
    const is = (first: number): tf.Tensor => tf.equal(places, tf.range(first, first + cycle));
    return tf.cast(tf.logicalOr(is(0), is(cycle)), "float32");
  }

  return {
    patches: count,
    layers,
    startsOf: ({ origins }) => ({
      data: Float32Array.from(origins, (origin) => (((origin - lookback) % cycle) + cycle) % cycle),
      shape: [origins.length],
    }),
    encode(history, starts, pass) {
      const { normalized, restore } = normalize(swapAxes(history)); // [B, C, L]
      const cut = tf.transpose(patches(normalized, patching), [2, 0, 1, 3]);
      const positions = tf.reshape(sinusoidalPositions(count, width), [count, 1, 1, width]);
      let tokens = pass.dropout(tf.add(tf.add(plain(cut), tf.mul(gelu(gate(cut)), value(cut))), positions), dropout);
      const phases = phasesOf(starts);
      const results = layers.map((layer) => {
        const mixed = layer.apply(tokens, phases, pass);
        tokens = mixed.output;
        return mixed;
      });
      return { restore, phases, layers: results };
    },
  };
}
