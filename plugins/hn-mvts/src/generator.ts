// The hypernetwork of equation 3: one small MLP, shared by all channels.
import { gelu, type Head, init, linear, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

export interface ChannelLayers {
  /** [C, D, H] */
  readonly kernel: tf.Tensor;
  /** [C, H] */
  readonly bias: tf.Tensor;
}

/** From the embeddings [C, d] to a linear layer for each channel. It runs once per batch, not per window. */
export type Generator = (embeddings: tf.Tensor) => ChannelLayers;

export function generator(weights: Weights, embeddingSize: number, head: Head, options: Options): Generator {
  const { inputs, outputs } = head;
  const widths = [embeddingSize, ...new Array<number>(options.hiddenLayers).fill(options.width)];
  const hidden = widths.slice(1).map((width, index) => linear(weights.scope(`hidden${index}`), widths[index], width));
  const codeSize = widths[widths.length - 1];
  // PyTorch's start takes no account of the D features that each generated row sums over, so first forecasts are
  // noise that grows with D, and a short training spends itself on undoing it.
  const start = init.fanIn(options.generatorStart === "scaled" ? codeSize * inputs : codeSize);
  const toKernel = linear(weights.scope("toKernel"), codeSize, inputs * outputs, { kernel: start, bias: start });
  const toBias = linear(weights.scope("toBias"), codeSize, outputs, { kernel: start, bias: start });
  return (embeddings) => {
    const codes = hidden.reduce((x, layer) => gelu(layer(x)), embeddings); // [C, m]
    return { kernel: tf.reshape(toKernel(codes), [-1, inputs, outputs]), bias: toBias(codes) };
  };
}
