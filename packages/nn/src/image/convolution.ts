import { tf } from "@stratacast/engine";
import { fanIn } from "../initializers.js";
import { constantMatrix } from "../layers/constants.js";
import { convolve } from "../layers/convolution.js";
import type { Layer, LinearSettings } from "../layers/linear.js";
import { narrow } from "../layers/shapes.js";
import type { Weights } from "../weights.js";

export interface ImageConvSettings extends LinearSettings {
  /** Taps along each axis, an odd number. The image is padded with zeros by half of it. */
  readonly size: number;
  readonly stride?: number;
  /** Runs the connections backwards, so that the stride multiplies the size of the image. */
  readonly transposed?: boolean;
}

const channelsLast = (x: tf.Tensor): tf.Tensor4D => tf.transpose(x as tf.Tensor4D, [0, 2, 3, 1]);
const channelsFirst = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [0, 3, 1, 2]);

/** Copies of [B, C, pixels], one for each tap, that read `step` pixels further on from one to the next. */
function shiftedCopies(flat: tf.Tensor, taps: number, step: number): tf.Tensor[] {
  const margin = ((taps - 1) / 2) * step;
  const padded = tf.pad(flat, [
    [0, 0],
    [0, 0],
    [margin, margin],
  ]);
  return Array.from({ length: taps }, (_, tap) => narrow(padded, 2, tap * step, flat.shape[2] as number));
}

/**
 * [size, size, inputs, outputs]. Moving `x` sideways and `dy` up and down pairs every tap in one product, from
 * 2 size copies of an image where unfolding it would make size² of them.
 */
function kernelGradient(x: tf.Tensor, dy: tf.Tensor, size: number): tf.Tensor {
  const [batch, inputs, rows, columns] = x.shape as number[];
  const flat = (image: tf.Tensor): tf.Tensor => tf.reshape(image, [batch, -1, rows * columns]);
  const withinRow = constantMatrix(size, rows * columns, (tap, pixel) => {
    const read = (pixel % columns) + tap - (size - 1) / 2;
    return Number(read >= 0 && read < columns);
  });
  const moved = tf.reshape(tf.concat(shiftedCopies(flat(x), size, 1), 1), [batch, size, inputs, -1]);
  const sideways = flat(tf.mul(moved, tf.reshape(withinRow, [size, 1, -1])));
  const upright = tf.concat(shiftedCopies(flat(dy), size, columns).toReversed(), 1);
  const pairs = tf.sum(tf.matMul(upright, sideways, false, true), 0);
  return tf.transpose(tf.reshape(pairs, [size, -1, size, inputs]), [0, 2, 3, 1]);
}

const slide = (x: tf.Tensor, kernel: tf.Tensor): tf.Tensor =>
  channelsFirst(tf.conv2d(channelsLast(x), kernel as tf.Tensor4D, 1, "same"));

/** Stride 1, on the backend's own kernel. The gradients need no kernel that some backend lacks. */
const convolveDensely: (x: tf.Tensor, kernel: tf.Tensor) => tf.Tensor = tf.customGrad((x, kernel, save) => {
  (save as tf.GradSaveFunc)([x as tf.Tensor, kernel as tf.Tensor]);
  return {
    value: slide(x as tf.Tensor, kernel as tf.Tensor),
    gradFunc: (dy, [image, taps]) => [
      slide(dy, tf.transpose(tf.reverse(taps, [0, 1]), [0, 1, 3, 2])),
      kernelGradient(image, dy, taps.shape[0]),
    ],
  };
});

function convolveImage(
  x: tf.Tensor,
  kernel: tf.Tensor,
  { size, stride = 1, transposed }: ImageConvSettings,
): tf.Tensor {
  const [batch, inputs, rows, columns] = x.shape as number[];
  if (x.rank !== 4 || inputs !== kernel.shape[2]) {
    throw new Error(`A convolution over [B, ${kernel.shape[2]}, rows, columns] was given the shape [${x.shape}].`);
  }
  if (stride > 1 || transposed) return channelsFirst(convolve(channelsLast(x), kernel, { stride, transposed }));
  if (size > 1) return convolveDensely(x, kernel);
  const mixed = tf.matMul(tf.reshape(kernel, [1, inputs, -1]), tf.reshape(x, [batch, inputs, -1]), true, false);
  return tf.reshape(mixed, [batch, -1, rows, columns]);
}

function checkOdd(size: number): void {
  if (size % 2 !== 1) throw new Error(`A kernel needs a centre, so its size must be odd, not ${size}.`);
}

/** With the weights `kernel` [size, size, inputs, outputs] and `bias` [outputs, 1, 1]. */
export function imageConv(weights: Weights, inputs: number, outputs: number, settings: ImageConvSettings): Layer {
  const { size } = settings;
  checkOdd(size);
  const start = fanIn(size * size * inputs);
  const kernel = weights.add("kernel", [size, size, inputs, outputs], settings.kernel ?? start);
  const bias = settings.bias === false ? undefined : weights.add("bias", [outputs, 1, 1], settings.bias ?? start);
  return (x) => {
    const result = convolveImage(x, kernel.value, settings);
    return bias ? tf.add(result, bias.value) : result;
  };
}

/**
 * Each channel under a kernel of its own, with the weights `kernel` [channels, size, size] and `bias` [channels, 1, 1].
 * A row of the kernel acts on a row of the image as a banded matrix, so all of it is one product per channel.
 */
export function depthwiseConv(
  weights: Weights,
  channels: number,
  { size, dilation = 1 }: { readonly size: number; readonly dilation?: number },
): Layer {
  checkOdd(size);
  const kernel = weights.add("kernel", [channels, size, size], fanIn(size * size));
  const bias = weights.add("bias", [channels, 1, 1], fanIn(size * size));
  const reach = ((size - 1) / 2) * dilation;
  return (x) => {
    const [batch, , rows, columns] = x.shape as number[];
    const bands = constantMatrix(size, columns * columns, (tap, cell) =>
      Number(Math.floor(cell / columns) === (cell % columns) + tap * dilation - reach),
    );
    const matrices = tf.reshape(tf.matMul(tf.reshape(kernel.value, [-1, size]), bands), [channels, -1, columns]);
    // With rows before the batch, moving an image up or down copies long blocks.
    const padded = tf.pad(tf.transpose(x, [1, 2, 0, 3]), [
      [0, 0],
      [reach, reach],
      [0, 0],
      [0, 0],
    ]);
    const terms = tf
      .split(matrices, size, 1)
      .map((matrix, tap) =>
        tf.matMul(tf.reshape(narrow(padded, 1, tap * dilation, rows), [channels, -1, columns]), matrix),
      );
    const result = tf.reshape(tf.addN(terms), [channels, rows, batch, columns]);
    return tf.add(tf.transpose(result, [2, 0, 1, 3]), bias.value);
  };
}
