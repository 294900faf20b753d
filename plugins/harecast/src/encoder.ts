// The attention encoder of the history, and the decoder that rebuilds it (equations 19 and 20).
import { init, type Layer, tf, type Weights } from "@stratacast/nn";
import { type ImageConvSettings, imageConv } from "@stratacast/nn/image";
import { type Attended, chain, levelWidths, pixelAttention } from "./blocks.js";
import type { Options } from "./options.js";

/** The stages before this one have too many pixels for attention, and a convolution in its place. */
const FIRST_ATTENTION = 2;

export interface Encoding {
  /** One for each level of the U-Net, and one for its middle. */
  readonly features: readonly tf.Tensor[];
  /** [B, heads] for each attention layer. */
  readonly energies: readonly tf.Tensor[];
}

/** He's start. With no norm between the stages, PyTorch's would fade the frames out before they reach attention. */
const stageSettings = (inputs: number, stride: number): ImageConvSettings => ({
  size: 3,
  stride,
  kernel: init.uniform(Math.sqrt(6 / (9 * inputs))),
  bias: init.constant(0),
});

const strideOf = (stage: number, { levels }: Options): number => (stage === 0 || stage === levels ? 1 : 2);

/** Over [B, frames, Y, X]. */
export function encoder(weights: Weights, frames: number, options: Options): (history: tf.Tensor) => Encoding {
  const widths = levelWidths(options);
  const stages = widths.map((width, stage) => {
    const scope = weights.scope(stage);
    const inputs = widths[stage - 1] ?? frames;
    const trunk = imageConv(scope, inputs, width, stageSettings(inputs, strideOf(stage, options)));
    const convolved = (): ((x: tf.Tensor) => Partial<Attended>) => {
      const side = imageConv(scope.scope("side"), width, width, { size: 3 });
      return (x) => ({ output: side(x) });
    };
    return { trunk, side: stage < FIRST_ATTENTION ? convolved() : pixelAttention(scope.scope("side"), width, options) };
  });
  return (history) => {
    let hidden = history;
    const sides = stages.map(({ trunk, side }) => {
      hidden = tf.relu(trunk(hidden));
      return side(hidden);
    });
    return {
      features: sides.flatMap(({ output }) => output ?? []),
      energies: sides.flatMap(({ energy }) => energy ?? []),
    };
  };
}

/** The encoder's mirror: from its last features back to [B, frames, Y, X]. */
export function decoder(weights: Weights, frames: number, options: Options): Layer {
  const widths = levelWidths(options);
  const stages = widths.map((width, stage) => {
    const stride = strideOf(stage, options);
    // At stride 1 a transposed convolution is a plain one with its kernel turned round.
    const settings = { ...stageSettings(width, stride), transposed: stride > 1 };
    const layer = imageConv(weights.scope(stage), width, widths[stage - 1] ?? frames, settings);
    return stage > 0 ? chain(layer, tf.relu) : layer;
  });
  return chain(...stages.toReversed());
}
