// Between grey images and the autoencoder's patches.
import { tf } from "@stratacast/nn";
import { type AutoencoderSize, COLOURS } from "./autoencoder.js";

/** Patch columns, from the first up to but not including the second. */
export type Columns = readonly [from: number, to: number];

/** The row-major numbers of the patches in these columns. */
export function patchesIn([from, to]: Columns, side: number): number[] {
  return Array.from({ length: side ** 2 }, (_, patch) => patch).filter(
    (patch) => patch % side >= from && patch % side < to,
  );
}

/** Every patch, these first. */
export function visibleFirst(visible: readonly number[], side: number): number[] {
  return [...new Set([...visible, ...patchesIn([0, side], side)])];
}

/** [B, side * patch, columns * patch] -> [B, side * columns, patch * patch] */
export function toPatches(image: tf.Tensor, { side, patch }: AutoencoderSize): tf.Tensor {
  const [images, , pixels] = image.shape as number[];
  const blocks = tf.reshape(image, [images * side, patch, pixels / patch, patch]);
  return tf.reshape(tf.transpose(blocks, [0, 2, 1, 3]), [images, (side * pixels) / patch, patch ** 2]);
}

/** The reverse of `toPatches`. */
export function fromPatches(patches: tf.Tensor, { side, patch }: AutoencoderSize): tf.Tensor {
  const [images] = patches.shape;
  const blocks = tf.reshape(patches, [images * side, -1, patch, patch]);
  return tf.reshape(tf.transpose(blocks, [0, 2, 1, 3]), [images, side * patch, -1]);
}

/** Grey patches as the autoencoder reads them, colour by colour. */
export function coloured(patches: tf.Tensor): tf.Tensor {
  return tf.concat(new Array(COLOURS).fill(patches), 2);
}

/** Painted patches, whose colours come pixel by pixel, as grey ones. */
export function greyed(painted: tf.Tensor): tf.Tensor {
  return tf.mean(tf.reshape(painted, [...painted.shape.slice(0, 2), -1, COLOURS]), 3);
}
