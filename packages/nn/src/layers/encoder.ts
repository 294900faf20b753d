import { tf } from "@stratacast/engine";
import type { Weights } from "../weights.js";
import { gelu } from "./activations.js";
import { type Attention, type AttentionSettings, multiHeadAttention } from "./attention.js";
import { type Layer, linear, type PassLayer } from "./linear.js";
import { layerNorm } from "./normalization.js";

export interface FeedForwardSettings {
  readonly width: number;
  readonly hiddenWidth: number;
  /** By default, `width`. */
  readonly outputs?: number;
  /** After the activation. */
  readonly dropout?: number;
  /** By default, GELU. */
  readonly activation?: Layer;
}

/** Two linear maps of the last axis, `expand` and `contract`, around an activation. */
export function feedForward(weights: Weights, settings: FeedForwardSettings): PassLayer {
  const { width, hiddenWidth, outputs = width, dropout = 0, activation = gelu } = settings;
  const expand = linear(weights.scope("expand"), width, hiddenWidth);
  const contract = linear(weights.scope("contract"), hiddenWidth, outputs);
  return (x, pass) => contract(pass.dropout(activation(expand(x)), dropout));
}

export interface EncoderSettings extends AttentionSettings, Omit<FeedForwardSettings, "outputs"> {
  /** On the attention weights, after the activation and on both branches. */
  readonly dropout?: number;
  /** By default, `layerNorm`. */
  readonly norm?: (weights: Weights, width: number) => PassLayer;
}

/** A transformer layer over [B, T, width], with the norm after each sum (Vaswani et al. 2017). */
export function encoderLayer(weights: Weights, settings: EncoderSettings): Attention {
  const { width, hiddenWidth, activation, dropout = 0, norm = layerNorm } = settings;
  const attend = multiHeadAttention(weights.scope("attention"), settings);
  const firstNorm: PassLayer = norm(weights.scope("firstNorm"), width);
  const transform = feedForward(weights.scope("feedForward"), { width, hiddenWidth, activation, dropout });
  const secondNorm: PassLayer = norm(weights.scope("secondNorm"), width);
  return (tokens, pass, call) => {
    const attended = firstNorm(tf.add(tokens, pass.dropout(attend(tokens, pass, call), dropout)), pass);
    return secondNorm(tf.add(attended, pass.dropout(transform(attended, pass), dropout)), pass);
  };
}
