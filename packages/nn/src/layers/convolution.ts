import { sizeOf } from "@stratacast/core";
import { tf } from "@stratacast/engine";
import { fanIn } from "../initializers.js";
import type { Weights } from "../weights.js";
import type { Layer, LinearSettings } from "./linear.js";
import { convolveWired } from "./wiring.js";

/** The same along every axis. */
export interface ConvolutionGeometry {
  readonly stride?: number;
  readonly dilation?: number;
  /**
   * `same`, the default, puts half of the kernel's span in zeros before the data, rounded down; `causal` puts all of it
   * there; `circular` is `same` with the ends joined. These give ceil(length / stride) places. `valid` adds nothing.
   */
  readonly padding?: "same" | "causal" | "circular" | "valid";
  /** Runs the connections backwards, so that a stride multiplies the length. */
  readonly transposed?: boolean;
}

/** The places of a grid, in row-major order, that a sliding kernel reads. */
interface Sliding {
  readonly from: number;
  readonly to: number;
  readonly taps: number;
  /** Negative in the padding. */
  source(place: number, tap: number): number;
}

function slidingAlong(length: number, taps: number, geometry: ConvolutionGeometry): Sliding {
  const { stride = 1, dilation = 1, padding = "same", transposed } = geometry;
  const span = (taps - 1) * dilation;
  const before = padding === "valid" ? 0 : padding === "causal" ? span : Math.floor(span / 2);
  const grown = padding === "valid" ? (length - 1) * stride + span + 1 : length * stride;
  const from = transposed ? grown : length;
  const to = Math.ceil((padding === "valid" ? from - span : from) / stride);
  if (to < 1) throw new Error(`A kernel that spans ${span + 1} places does not fit in ${length} without padding.`);
  return {
    from,
    to,
    taps,
    source(place, tap) {
      const at = place * stride + tap * dilation - before;
      if (padding === "circular") return ((at % from) + from) % from;
      return at < from ? at : -1;
    },
  };
}

function slidingOverBoth(outer: Sliding, inner: Sliding): Sliding {
  return {
    from: outer.from * inner.from,
    to: outer.to * inner.to,
    taps: outer.taps * inner.taps,
    source(place, tap) {
      const row = outer.source(Math.floor(place / inner.to), Math.floor(tap / inner.taps));
      const column = inner.source(place % inner.to, tap % inner.taps);
      return row < 0 || column < 0 ? -1 : row * inner.from + column;
    },
  };
}

function tablesOf({ from, to, taps, source }: Sliding): [tf.Tensor, tf.Tensor] {
  const sources = new Int32Array(to * taps).fill(from);
  const readers = new Int32Array(from * taps).fill(to);
  for (let place = 0; place < to; place++) {
    for (let tap = 0; tap < taps; tap++) {
      const read = source(place, tap);
      if (read < 0) continue;
      sources[place * taps + tap] = read;
      readers[read * taps + tap] = place;
    }
  }
  return [tf.tensor(sources, [to, taps], "int32"), tf.tensor(readers, [from, taps], "int32")];
}

/** [B, ...lengths, inputs] and a kernel [...sizes, inputs, outputs] -> [B, ...new lengths, outputs]. Nothing is flipped. */
export function convolve(x: tf.Tensor, kernel: tf.Tensor, geometry: ConvolutionGeometry = {}): tf.Tensor {
  if (x.rank !== kernel.rank || x.rank < 3) {
    throw new Error(`A kernel of the shape [${kernel.shape}] cannot slide over the shape [${x.shape}].`);
  }
  const axes = x.shape.slice(1, -1).map((length, axis) => slidingAlong(length, kernel.shape[axis], geometry));
  const tables = tablesOf(axes.reduce(slidingOverBoth));
  const [sources, readers] = geometry.transposed ? tables.toReversed() : tables;
  const [inputs, outputs] = kernel.shape.slice(-2);
  const flat = tf.reshape(x, [x.shape[0], -1, x.shape[x.rank - 1]]);
  const result = convolveWired(flat, tf.reshape(kernel, [-1, inputs, outputs]), { sources, readers });
  return tf.reshape(result, [x.shape[0], ...axes.map(({ from, to }) => (geometry.transposed ? from : to)), outputs]);
}

export interface ConvolutionSettings extends ConvolutionGeometry, LinearSettings {
  /** Taps along each axis. */
  readonly size: number;
}

function convolution(weights: Weights, shape: readonly number[], settings: ConvolutionSettings): Layer {
  const start = fanIn(sizeOf(shape.slice(0, -1)));
  const kernel = weights.add("kernel", shape, settings.kernel ?? start);
  const bias = settings.bias === false ? undefined : weights.add("bias", shape.slice(-1), settings.bias ?? start);
  return (x) => {
    const result = convolve(x, kernel.value, settings);
    return bias ? tf.add(result, bias.value) : result;
  };
}

/** Over [B, time, inputs], with the weights `kernel` [size, inputs, outputs] and `bias` [outputs]. */
export function conv1d(weights: Weights, inputs: number, outputs: number, settings: ConvolutionSettings): Layer {
  return convolution(weights, [settings.size, inputs, outputs], settings);
}

/** Over [B, rows, columns, inputs], with the weights `kernel` [size, size, inputs, outputs] and `bias` [outputs]. */
export function conv2d(weights: Weights, inputs: number, outputs: number, settings: ConvolutionSettings): Layer {
  return convolution(weights, [settings.size, settings.size, inputs, outputs], settings);
}
