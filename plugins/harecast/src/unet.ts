// The denoiser: a U-Net over one segment of residual frames, which are its channels.
import { gelu, type Layer, linear, tf, type Weights } from "@stratacast/nn";
import { imageConv, upsample } from "@stratacast/nn/image";
import {
  chain,
  downsampling,
  gateBlock,
  joinChannels,
  levelWidths,
  pixelAttention,
  pointwise,
  type ResidualBlock,
  residualBlock,
  rmsNorm,
} from "./blocks.js";
import type { Options } from "./options.js";

/** What a segment is denoised under. */
export interface Conditions {
  /** [B, frames, Y, X]: the residuals of the segment before. */
  readonly previous: tf.Tensor;
  /** [B]: the segment's number. */
  readonly segment: tf.Tensor;
  /** The context network's state at each level. */
  readonly context: readonly tf.Tensor[];
  /** The encoder's features at each level and for the middle. */
  readonly features: readonly tf.Tensor[];
}

/** The velocity v of `noisy` [B, frames, Y, X] at the diffusion steps `step` [B]. */
export type Denoiser = (noisy: tf.Tensor, step: tf.Tensor, conditions: Conditions) => tf.Tensor;

/** Numbers [B] -> [B, 4 width] */
function numberEmbedding(weights: Weights, width: number): Layer {
  const half = Math.ceil(width / 2);
  const rates = Array.from({ length: half }, (_, place) => 10_000 ** (-place / Math.max(1, half - 1)));
  return chain(
    (numbers) => tf.mul(tf.reshape(numbers, [-1, 1]), tf.tensor(rates)),
    (angles) => tf.concat([tf.sin(angles), tf.cos(angles)], 1),
    linear(weights.scope("hidden"), 2 * half, 4 * width),
    gelu,
    linear(weights.scope("output"), 4 * width, 4 * width),
  );
}

export function unet(weights: Weights, frames: number, options: Options): Denoiser {
  const { width: base, levels, groups } = options;
  const widths = levelWidths(options);
  const block = (name: string, inputs: number, outputs: number): ResidualBlock =>
    residualBlock(weights.scope(name), inputs, outputs, { groups, embeddingWidth: 8 * base });
  const plain = (name: string, inputs: number, outputs: number): Layer =>
    imageConv(weights.scope(name), inputs, outputs, { size: 3 });

  const [embedStep, embedSegment] = ["step", "segment"].map((name) => numberEmbedding(weights.scope(name), base));
  const stem = imageConv(weights.scope("stem"), 2 * frames, base, { size: 7 });
  const downs = widths.slice(0, -1).map((width, level) => {
    const [name, below] = [`down/${level}`, widths[level + 1]];
    return {
      first: block(`${name}/first`, 3 * width, width),
      second: block(`${name}/second`, width, width),
      gate: gateBlock(weights.scope(`${name}/gate`), width),
      leave: level < levels - 1 ? downsampling(weights.scope(name), width, below) : plain(name, width, below),
    };
  });
  const deepest = widths[levels];
  const middle = {
    first: block("middle/first", 2 * deepest, deepest),
    norm: rmsNorm(weights.scope("middle/norm"), deepest),
    attend: pixelAttention(weights.scope("middle/attention"), deepest, options),
    second: block("middle/second", deepest, deepest),
  };
  const ups = widths.slice(0, -1).map((skipped, level) => {
    const [name, width] = [`up/${level}`, widths[level + 1]];
    return {
      first: block(`${name}/first`, width + skipped, width),
      second: block(`${name}/second`, width + skipped, width),
      gate: gateBlock(weights.scope(`${name}/gate`), width),
      leave: chain(...(level > 0 ? [upsample] : []), plain(name, width, skipped)),
    };
  });
  const last = block("last", 2 * base, base);
  const output = pointwise(weights.scope("output"), base, frames);

  return (noisy, step, { previous, segment, context, features }) => {
    const embedding = tf.concat([embedStep(step), embedSegment(segment)], 1);
    const start = stem(joinChannels(previous, noisy));
    let x = start;
    const skips = downs.map(({ first, second, gate, leave }, level) => {
      const early = first(joinChannels(x, context[level], features[level]), embedding);
      const late = gate(second(early, embedding));
      x = leave(late);
      return { early, late };
    });
    x = middle.first(joinChannels(x, features[levels]), embedding);
    x = middle.second(tf.add(x, middle.attend(middle.norm(x)).output), embedding);
    for (let level = levels - 1; level >= 0; level--) {
      const { first, second, gate, leave } = ups[level];
      x = first(joinChannels(x, skips[level].late), embedding);
      x = leave(gate(second(joinChannels(x, skips[level].early), embedding)));
    }
    return output(last(joinChannels(x, start), embedding));
  };
}
