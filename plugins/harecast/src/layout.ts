import type { Task } from "@stratacast/core";
import { tf } from "@stratacast/nn";
import { BACKBONE_STRIDE } from "./backbone.js";
import type { Options } from "./options.js";

/** Between a task's flat frames and the network's, which are padded with zeros until every level can halve them. */
export interface FrameLayout {
  readonly rows: number;
  readonly columns: number;
  /** [B, T, pixels] -> [B, steps, rows, columns], for `steps` of T or more. */
  toFrames(values: tf.Tensor, steps: number): tf.Tensor;
  /** The first `steps` frames, as [B, steps, pixels]. */
  toValues(frames: tf.Tensor, steps: number): tf.Tensor;
}

export function frameLayout({ height, width }: NonNullable<Task["grid"]>, { levels }: Options): FrameLayout {
  const unit = Math.max(BACKBONE_STRIDE, 2 ** (levels - 1));
  const [rows, columns] = [height, width].map((length) => Math.ceil(length / unit) * unit);
  return {
    rows,
    columns,
    toFrames(values, steps) {
      const [batch, given] = values.shape as number[];
      const margins = [0, steps - given, rows - height, columns - width].map((after): [number, number] => [0, after]);
      return tf.pad(tf.reshape(values, [batch, given, height, width]), margins);
    },
    toValues: (frames, steps) =>
      tf.reshape(tf.slice(frames, [0, 0, 0, 0], [-1, steps, height, width]), [-1, steps, height * width]),
  };
}
