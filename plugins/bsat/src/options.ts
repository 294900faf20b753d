import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    tokens: {
      type: "integer",
      minimum: 3,
      description: "Basis functions per window; by default a quarter of the lookback, and at most 45",
    },
    degree: countOption(3, "Degree of the spline"),
    clipFactor: {
      type: "number",
      exclusiveMinimum: 0,
      description: "The most knots that one step may attract; by default it is chosen on the training data",
    },
    maxCoefficient: {
      type: "number",
      exclusiveMinimum: 0,
      default: 10,
      description: "Coefficients are clipped to this",
    },
    rotary: {
      type: "string",
      enum: ["learned", "fixed", "none"],
      default: "learned",
      description: "Rotary positions: with a base learned per layer, with a base of 10000, or none",
    },
    rankEmbedding: { type: "boolean", default: true, description: "Add a learned vector for each token's rank" },
    layers: countOption(2, "Encoder layers"),
    width: countOption(16, "Width of a token"),
    hiddenWidth: countOption(32, "Width inside each feed-forward layer"),
    heads: countOption(2, "Attention heads"),
    dropout: dropoutOption(0.1),
    attentionDropout: { ...dropoutOption(0), description: "Dropout rate of the attention weights" },
    headDropout: { ...dropoutOption(0), description: "Dropout rate before the last layer" },
    weightDecay: { type: "number", minimum: 0, default: 1e-4, description: "AdamW's weight decay" },
    warmUpEpochs: { type: "number", minimum: 0, default: 1.6, description: "Epochs over which the rate rises" },
    decayEpochs: { type: "number", exclusiveMinimum: 0, default: 6.4, description: "Epochs over which it then falls" },
    ...trainingOptions({ epochs: 8, patience: 4, batchSize: 32, learningRate: 4e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;

const MOST_DEFAULT_TOKENS = 45;

export function tokenCount({ tokens, degree }: Pick<Options, "tokens" | "degree">, lookback: number): number {
  return tokens ?? Math.max(degree + 2, Math.min(MOST_DEFAULT_TOKENS, Math.round(lookback / 4)));
}
