import { CALENDAR_FEATURES } from "@stratacast/core";
import type { tf } from "@stratacast/engine";
import { normal } from "../initializers.js";
import type { Weights } from "../weights.js";
import { constantMatrix } from "./constants.js";
import { conv1d } from "./convolution.js";
import { type Layer, linear } from "./linear.js";

/** [length, width]: sines in the even columns and cosines in the odd ones (Vaswani et al. 2017, section 3.5). */
export function sinusoidalPositions(length: number, width: number): tf.Tensor {
  return constantMatrix(length, width, (position, column) => {
    const angle = position / 10_000 ** ((column - (column % 2)) / width);
    return column % 2 === 0 ? Math.sin(angle) : Math.cos(angle);
  });
}

/** [B, T, channels] -> [B, T, width]: each step with its two neighbours, the ends joined, with no bias. */
export function valueEmbedding(weights: Weights, channels: number, width: number): Layer {
  const size = 3;
  const kernel = normal(Math.sqrt(2 / (size * channels)));
  return conv1d(weights, channels, width, { size, padding: "circular", kernel, bias: false });
}

/** [..., 4] -> [..., width]: a linear map of the calendar features, with no bias. */
export function calendarEmbedding(weights: Weights, width: number): Layer {
  return linear(weights, CALENDAR_FEATURES, width, { bias: false });
}
