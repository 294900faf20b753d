// The hypernetwork of equation 3: one small MLP, shared by all channels.
import { gelu, type Head, init, type Layer, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

export interface ChannelLayers {
  /** [C, D, H] */
  readonly kernel: tf.Tensor;
  /** [C, H] */
  readonly bias: tf.Tensor;
}

/** From the embeddings [C, d] to a linear layer for each channel. It runs once per batch, not per window. */
export type Generator = (embeddings: tf.Tensor) => ChannelLayers;

export interface GeneratorSettings extends Options {
  /** Its learning rate over the backbone's. */
  readonly rateScale: number;
}

export function generator(weights: Weights, { inputs, outputs }: Head, settings: GeneratorSettings): Generator {
  const { embeddingSize, hiddenLayers, width, generatorStart, rateScale } = settings;
  function dense(name: string, from: number, to: number, start = init.fanIn(from)): Layer {
    const kernel = weights.add(`${name}/kernel`, [from, to], start, { rateScale });
    const bias = weights.add(`${name}/bias`, [to], start, { rateScale });
    return (x) => tf.add(tf.matMul(x, kernel.value), bias.value);
  }
  const hidden = Array.from({ length: hiddenLayers }, (_, i) => dense(`hidden${i}`, i ? width : embeddingSize, width));
  const codeSize = hiddenLayers ? width : embeddingSize;
  // PyTorch's start takes no account of the D features that each generated row sums over, so first forecasts are
  // noise that grows with D, and a short training spends itself on undoing it.
  const start = init.fanIn(generatorStart === "scaled" ? codeSize * inputs : codeSize);
  const toKernel = dense("toKernel", codeSize, inputs * outputs, start);
  const toBias = dense("toBias", codeSize, outputs, start);
  return (embeddings) => {
    const codes = hidden.reduce((x, layer) => gelu(layer(x)), embeddings); // [C, m]
    return { kernel: tf.reshape(toKernel(codes), [-1, inputs, outputs]), bias: toBias(codes) };
  };
}
