import { tf } from "@stratacast/engine";

/** Swaps the last two axes: [B, time, channel] to [B, channel, time], and back. */
export function swapAxes(x: tf.Tensor): tf.Tensor {
  const leading = x.shape.slice(0, -2).map((_, axis) => axis);
  return tf.transpose(x, [...leading, x.rank - 1, x.rank - 2]);
}

/** `length` places along one axis, from `start`. */
export function narrow(x: tf.Tensor, axis: number, start: number, length: number): tf.Tensor {
  return tf.slice(x, x.shape.map(() => 0).with(axis, start), x.shape.with(axis, length));
}
