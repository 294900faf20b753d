import { tf } from "@stratacast/engine";
import { constantMatrix } from "../layers/constants.js";
import { project } from "../layers/linear.js";
import { swapAxes } from "../layers/shapes.js";

/** The weight of place `source` of `from` in place `target` of `to`. */
type Interpolation = (source: number, target: number, from: number, to: number) => number;

const INTERPOLATIONS: Readonly<Record<"bilinear" | "nearest", Interpolation>> = {
  bilinear(source, target, from, to) {
    const centre = Math.min(Math.max(((target + 0.5) * from) / to - 0.5, 0), from - 1);
    return Math.max(0, 1 - Math.abs(centre - source));
  },
  nearest: (source, target, from, to) => Number(source === Math.floor((target * from) / to)),
};

/** The last two axes at a new size, as PyTorch's `interpolate` makes them: corners not aligned, no antialiasing. */
export function resize(
  x: tf.Tensor,
  rows: number,
  columns: number,
  method: "bilinear" | "nearest" = "bilinear",
): tf.Tensor {
  const alongLast = (values: tf.Tensor, to: number): tf.Tensor => {
    const from = values.shape[values.rank - 1];
    const weightOf = (source: number, target: number): number => INTERPOLATIONS[method](source, target, from, to);
    return from === to ? values : project(values, constantMatrix(from, to, weightOf));
  };
  return alongLast(swapAxes(alongLast(swapAxes(x), rows)), columns);
}

/** Repeats each pixel of [B, C, rows, columns] in a block of 2 by 2. */
export function upsample(x: tf.Tensor): tf.Tensor {
  const [, , rows, columns] = x.shape as number[];
  return resize(x, 2 * rows, 2 * columns, "nearest");
}

/** [B, C, rows, columns] -> [B, 4 C, rows / 2, columns / 2]: each block of 2 by 2 becomes four channels. */
export function spaceToDepth(x: tf.Tensor): tf.Tensor {
  const [batch, channels, rows, columns] = x.shape as number[];
  const blocks = tf.reshape(x, [batch * channels, rows / 2, 2, columns / 2, 2]);
  return tf.reshape(tf.transpose(blocks, [0, 2, 4, 1, 3]), [batch, 4 * channels, rows / 2, columns / 2]);
}
