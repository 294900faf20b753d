// What the encoder, the context network and the U-Net are built from. Images are [B, channels, Y, X].
import { attentionWeights, gelu, init, type Layer, linear, swapAxes, tf, type Weights } from "@stratacast/nn";
import { depthwiseConv, groupNorm, imageConv, spaceToDepth } from "@stratacast/nn/image";
import type { Options } from "./options.js";

export const chain =
  (...layers: readonly Layer[]): Layer =>
  (x) =>
    layers.reduce((value, layer) => layer(value), x);

export const joinChannels = (...images: tf.Tensor[]): tf.Tensor => tf.concat(images, 1);

const silu: Layer = (x) => tf.mul(x, tf.sigmoid(x));

/** A layer of images, over a sequence [T, B, channels, Y, X]. */
export function overTime(layer: Layer, sequence: tf.Tensor): tf.Tensor {
  const result = layer(tf.reshape(sequence, [-1, ...sequence.shape.slice(2)]));
  return tf.reshape(result, [...sequence.shape.slice(0, 2), ...result.shape.slice(1)]);
}

/** D, D, 2D, 4D, ...: the width of each level, and last that of the U-Net's middle. */
export function levelWidths({ width, levels }: Options): number[] {
  return Array.from({ length: levels + 1 }, (_, level) => width * 2 ** Math.max(0, level - 1));
}

export const pointwise = (weights: Weights, inputs: number, outputs: number): Layer =>
  imageConv(weights, inputs, outputs, { size: 1 });

export const downsampling = (weights: Weights, inputs: number, outputs: number): Layer =>
  chain(spaceToDepth, pointwise(weights, 4 * inputs, outputs));

/** `embedding` [B, embedding width] sets a scale and a shift for each channel. */
export type ResidualBlock = (x: tf.Tensor, embedding?: tf.Tensor) => tf.Tensor;

export function residualBlock(
  weights: Weights,
  inputs: number,
  outputs: number,
  { groups, embeddingWidth }: { readonly groups: number; readonly embeddingWidth?: number },
): ResidualBlock {
  const [first, second] = [inputs, outputs].map((from, place) =>
    chain(
      imageConv(weights.scope(`conv${place}`), from, outputs, { size: 3 }),
      groupNorm(weights.scope(`norm${place}`), outputs, groups),
    ),
  );
  const modulation = embeddingWidth ? linear(weights.scope("modulation"), embeddingWidth, 2 * outputs) : undefined;
  const shortcut = inputs === outputs ? chain() : pointwise(weights.scope("shortcut"), inputs, outputs);
  return (x, embedding) => {
    let hidden = first(x);
    if (modulation && embedding) {
      const [scale, shift] = tf.split(tf.reshape(modulation(silu(embedding)), [-1, 2 * outputs, 1, 1]), 2, 1);
      hidden = tf.add(tf.mul(hidden, tf.add(scale, 1)), shift);
    }
    return tf.add(silu(second(silu(hidden))), shortcut(x));
  };
}

/** Divides each pixel by its root mean square over the channels. */
export function rmsNorm(weights: Weights, width: number): Layer {
  const scale = weights.add("scale", [width, 1, 1], init.constant(1));
  return (x) => tf.mul(tf.mul(x, tf.rsqrt(tf.add(tf.mean(tf.square(x), 1, true), 1e-6))), scale.value);
}

/** Gates features by channel, from their means, and by pixel, from a neighbourhood 23 wide. */
export function gateBlock(weights: Weights, width: number): Layer {
  const features = chain(rmsNorm(weights.scope("norm"), width), pointwise(weights.scope("input"), width, width), gelu);
  const squeezed = Math.max(4, Math.floor(width / 16));
  const byChannel = chain(
    (x) => tf.mean(x, [2, 3]),
    linear(weights.scope("squeeze"), width, squeezed, { bias: false }),
    tf.relu,
    linear(weights.scope("excite"), squeezed, width, { bias: false }),
    (x) => tf.reshape(tf.sigmoid(x), [-1, width, 1, 1]),
  );
  const byPixel = chain(
    depthwiseConv(weights.scope("near"), width, { size: 5 }),
    depthwiseConv(weights.scope("far"), width, { size: 7, dilation: 3 }),
    pointwise(weights.scope("mix"), width, width),
  );
  const output = pointwise(weights.scope("output"), width, width);
  return (x) => {
    const u = features(x);
    return tf.add(x, output(tf.mul(tf.mul(u, byChannel(u)), byPixel(u))));
  };
}

export interface Attended {
  readonly output: tf.Tensor;
  /** [B, heads]: equation 12, as a mean over pixels and features in place of a sum. */
  readonly energy: tf.Tensor;
}

/** Softmax attention among all the pixels, with no positions and no residual. */
export function pixelAttention(
  weights: Weights,
  width: number,
  { heads, headWidth }: Options,
): (x: tf.Tensor) => Attended {
  const keepsVariance = (inputs: number) => ({ size: 1, kernel: init.uniform(Math.sqrt(3 / inputs)) });
  const maps = ["query", "key", "value"].map((name) =>
    imageConv(weights.scope(name), width, heads * headWidth, { ...keepsVariance(width), bias: false }),
  );
  const output = imageConv(weights.scope("output"), heads * headWidth, width, keepsVariance(heads * headWidth));
  return (x) => {
    const [query, key, value] = maps.map((map) => swapAxes(tf.reshape(map(x), [x.shape[0], heads, headWidth, -1])));
    const response = tf.matMul(attentionWeights(query, key), value); // Equation 11: [B, heads, pixels, headWidth]
    return {
      output: output(tf.reshape(swapAxes(response), x.shape.with(1, heads * headWidth))),
      energy: tf.mean(tf.square(response), [2, 3]),
    };
  };
}
