// Arrays of [windows, time, columns], on the host and as the rows that a TCN reads.
import type { NdArray } from "@stratacast/core";
import { swapAxes, tf } from "@stratacast/nn";

export interface Span {
  readonly from: number;
  readonly length: number;
}

/** A copy of some steps and columns, with zeros wherever they lie outside the array. */
export function cut({ data, shape }: NdArray, steps: Span, columns: Span = { from: 0, length: shape[2] }): NdArray {
  const [windows, time, width] = shape;
  const piece = new Float32Array(windows * steps.length * columns.length);
  const copied = Math.min(columns.length, width - columns.from);
  for (let window = 0; window < windows; window++) {
    for (let step = Math.max(0, -steps.from); step < Math.min(steps.length, time - steps.from); step++) {
      const source = (window * time + steps.from + step) * width + columns.from;
      const target = (window * steps.length + step) * columns.length;
      for (let column = 0; column < copied; column++) piece[target + column] = data[source + column];
    }
  }
  return { data: piece, shape: [windows, steps.length, columns.length] };
}

/** Writes `piece` from step `from` on, as far as it fits. */
export function paste({ data, shape: [windows, time, width] }: NdArray, piece: NdArray, from: number): void {
  const [stride, length] = [piece.shape[1] * width, Math.min(piece.shape[1], time - from) * width];
  for (let window = 0; window < windows; window++)
    data.set(piece.data.subarray(window * stride, window * stride + length), (window * time + from) * width);
}

export const zeros = (...shape: [number, number, number]): NdArray => ({
  data: new Float32Array(shape[0] * shape[1] * shape[2]),
  shape,
});

/** Consecutive spans of one length that cover `total` places. The last may reach past them. */
export function spansOver(total: number, most: number): Span[] {
  const count = Math.ceil(total / most);
  const length = Math.ceil(total / count);
  return Array.from({ length: count }, (_, i) => ({ from: i * length, length }));
}

export const shifted = ({ from, length }: Span, by: number): Span => ({ from: from + by, length });

/** [windows, time, columns] -> [windows * columns, time, 1] */
export const asSeries = (x: tf.Tensor): tf.Tensor => tf.reshape(swapAxes(x), [-1, x.shape[1] as number, 1]);

/** [windows * columns, time] -> [windows, time, columns] */
export const asColumns = (x: tf.Tensor, columns: number): tf.Tensor =>
  swapAxes(tf.reshape(x, [-1, columns, x.shape[1] as number]));
