// The masked autoencoder of He et al., "Masked Autoencoders Are Scalable Vision Learners" (CVPR 2022).
import {
  feedForward,
  init,
  layerNorm,
  linear,
  multiHeadAttention,
  narrow,
  type Pass,
  tf,
  type Weights,
} from "@stratacast/nn";

export interface StackSize {
  readonly width: number;
  readonly layers: number;
  readonly heads: number;
}

export interface AutoencoderSize {
  /** Patches along each side of the image. */
  readonly side: number;
  /** Pixels along each side of a patch. */
  readonly patch: number;
  readonly encoder: StackSize;
  readonly decoder: StackSize;
}

/**
 * Paints patches from the visible ones, [B, visible, colour x row x column] -> [B, wanted, row x column x colour].
 * `order` lists every patch by its row-major number, the visible ones first. `wanted` are places in that list; by
 * default, all. Attention does not mind the order of its tokens, so they are never shuffled back.
 */
export type Autoencoder = (visible: tf.Tensor, order: tf.Tensor, pass: Pass, wanted?: readonly number[]) => tf.Tensor;

export const COLOURS = 3;
export const MLP_RATIO = 4;
const NORM_EPSILON = 1e-6;

/** Zeros for the class token, then for each patch the sines and cosines of its column, and those of its row. */
function positionTable(side: number, width: number): init.Initializer {
  const quarter = width / 4;
  return (_, index) => {
    const [patch, feature] = [Math.floor(index / width) - 1, index % width];
    if (patch < 0) return 0;
    const part = Math.floor(feature / quarter);
    const angle = (part < 2 ? patch % side : Math.floor(patch / side)) / 10_000 ** ((feature % quarter) / quarter);
    return part % 2 === 0 ? Math.sin(angle) : Math.cos(angle);
  };
}

/** [B, tokens, width] -> the same, or only the tokens at `kept`: no other goes through the last block. */
type Stack = (tokens: tf.Tensor, pass: Pass, kept?: tf.Tensor) => tf.Tensor;

/** Transformer blocks with the norm first, and a last norm. */
function stack(weights: Weights, norms: Weights, { width, layers, heads }: StackSize): Stack {
  const blocks = Array.from({ length: layers }, (_, i) => ({
    firstNorm: layerNorm(norms.scope(i).scope("first"), width, NORM_EPSILON),
    attend: multiHeadAttention(weights.scope(i), { width, heads }),
    secondNorm: layerNorm(norms.scope(i).scope("second"), width, NORM_EPSILON),
    transform: feedForward(weights.scope(i), { width, hiddenWidth: MLP_RATIO * width }),
  }));
  const lastNorm = layerNorm(norms.scope("last"), width, NORM_EPSILON);
  return (input, pass, kept) => {
    let tokens = input;
    for (const [i, { firstNorm, attend, secondNorm, transform }] of blocks.entries()) {
      const keep = (x: tf.Tensor): tf.Tensor => (kept && i === layers - 1 ? tf.gather(x, kept, 1) : x);
      const memory = firstNorm(tokens);
      tokens = tf.add(keep(tokens), attend(keep(memory), pass, { memory }));
      tokens = tf.add(tokens, transform(secondNorm(tokens), pass));
    }
    return lastNorm(tokens);
  };
}

/** The layer norms go under `norms/`, and all else under `body/`, which `frozen` keeps from training and saving. */
export function autoencoder(weights: Weights, size: AutoencoderSize, frozen: boolean): Autoencoder {
  const { side, patch, encoder, decoder } = size;
  const [count, pixels] = [side ** 2, COLOURS * patch ** 2];
  const body = weights.scope("body", frozen ? { trainable: false, saved: false } : {});
  const norms = weights.scope("norms");
  const [encode, decode] = (["encoder", "decoder"] as const).map((name) =>
    stack(body.scope(name), norms.scope(name), size[name]),
  );
  const [positions, decoderPositions] = (["encoder", "decoder"] as const).map((name) =>
    body
      .scope(name)
      .add("positions", [count + 1, size[name].width], positionTable(side, size[name].width), { trainable: false }),
  );
  const embed = linear(body.scope("embed"), pixels, encoder.width, { kernel: init.glorot(pixels, encoder.width) });
  const classToken = body.add("classToken", [encoder.width], init.normal(0.02));
  const bridge = linear(body.scope("bridge"), encoder.width, decoder.width);
  const maskToken = body.add("maskToken", [decoder.width], init.normal(0.02));
  const paint = linear(body.scope("paint"), decoder.width, pixels);

  return (visible, order, pass, wanted = Array.from({ length: count }, (_, place) => place)) => {
    const [images, shown] = visible.shape as number[];
    // The class token comes first, and has row 0 of the position tables.
    const rows = tf.concat([tf.zeros([1], "int32"), tf.add(order, tf.scalar(1, "int32"))]);
    const first = tf.broadcastTo(classToken.value, [images, 1, encoder.width]);
    const embedded = shown > 0 ? tf.concat([first, embed(visible)], 1) : first;
    const encoded = encode(tf.add(embedded, tf.gather(positions.value, narrow(rows, 0, 0, shown + 1))), pass);
    const masks = shown < count ? [tf.broadcastTo(maskToken.value, [images, count - shown, decoder.width])] : [];
    const filled = tf.concat([bridge(encoded), ...masks], 1); // [B, 1 + count, width]
    const kept = tf.tensor1d(
      wanted.map((place) => place + 1),
      "int32",
    );
    return paint(decode(tf.add(filled, tf.gather(decoderPositions.value, rows)), pass, kept));
  };
}
