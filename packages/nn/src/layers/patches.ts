import { tf } from "@stratacast/engine";

export interface PatchSettings {
  readonly length: number;
  readonly stride: number;
  /** How many times the last value is repeated before cutting. */
  readonly padEnd?: number;
}

/** How many patches `steps` values give. A series shorter than a patch is padded to fill one. */
export function patchCount(steps: number, { length, stride, padEnd = 0 }: PatchSettings): number {
  return Math.max(0, Math.floor((steps + padEnd - length) / stride)) + 1;
}

/** [..., steps] -> [..., patches, length], from the first step on. Steps after the last whole patch are dropped. */
export function patches(x: tf.Tensor, settings: PatchSettings): tf.Tensor {
  const { length, stride } = settings;
  const steps = x.shape[x.rank - 1];
  const count = patchCount(steps, settings);
  const places = Int32Array.from({ length: count * length }, (_, i) =>
    Math.min(Math.floor(i / length) * stride + (i % length), steps - 1),
  );
  return tf.reshape(tf.gather(x, tf.tensor1d(places, "int32"), x.rank - 1), [...x.shape.slice(0, -1), count, length]);
}
