import { tf } from "@stratacast/engine";
import { fanIn, type Initializer } from "../initializers.js";
import type { Pass } from "../pass.js";
import type { Weights } from "../weights.js";

export type Layer = (x: tf.Tensor) => tf.Tensor;
/** A layer that acts differently in training. */
export type PassLayer = (x: tf.Tensor, pass: Pass) => tf.Tensor;

export interface LinearSettings {
  /** By default, PyTorch's. */
  readonly kernel?: Initializer;
  /** By default, PyTorch's; `false` for a layer with no bias. */
  readonly bias?: Initializer | false;
}

/** [..., D] x [D, E] -> [..., E], as one flat product, which is much faster than a batch of small ones. */
export function project(x: tf.Tensor, matrix: tf.Tensor): tf.Tensor {
  const [inputs, outputs] = matrix.shape as [number, number];
  if (x.shape.at(-1) !== inputs) throw new Error(`A layer of ${inputs} inputs was given the shape [${x.shape}].`);
  return tf.reshape(tf.matMul(tf.reshape(x, [-1, inputs]), matrix), x.shape.with(-1, outputs));
}

/** An affine map of the last axis, with the weights `kernel` [inputs, outputs] and `bias` [outputs]. */
export function linear(weights: Weights, inputs: number, outputs: number, settings: LinearSettings = {}): Layer {
  const kernel = weights.add("kernel", [inputs, outputs], settings.kernel ?? fanIn(inputs));
  const bias = settings.bias === false ? undefined : weights.add("bias", [outputs], settings.bias ?? fanIn(inputs));
  return (x) => (bias ? tf.add(project(x, kernel.value), bias.value) : project(x, kernel.value));
}

/** A network's last linear layer, [B, C, inputs] -> [B, C, outputs]. A wrapper may put its own `apply` in place. */
export interface Head {
  readonly inputs: number;
  readonly outputs: number;
  /** The scope that holds its weights and no others. */
  readonly weights: Weights;
  apply: Layer;
}

export function head(weights: Weights, inputs: number, outputs: number, settings?: LinearSettings): Head {
  return { inputs, outputs, weights, apply: linear(weights, inputs, outputs, settings) };
}

/** A head that gives each channel its own map: `kernel` [channels, inputs, outputs] and `bias` [channels, outputs]. */
export function channelHead(
  weights: Weights,
  channels: number,
  inputs: number,
  outputs: number,
  settings: Pick<LinearSettings, "kernel"> = {},
): Head {
  const kernel = weights.add("kernel", [channels, inputs, outputs], settings.kernel ?? fanIn(inputs));
  const bias = weights.add("bias", [channels, outputs], fanIn(inputs));
  const swapLeading = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 0, 2]);
  const apply: Layer = (x) => tf.add(swapLeading(tf.matMul(swapLeading(x), kernel.value)), bias.value);
  return { inputs, outputs, weights, apply };
}
