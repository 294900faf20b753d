import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    width: countOption(128, "Width of a token"),
    levels: countOption(2, "Levels of latent queries"),
    ratio: {
      type: "number",
      exclusiveMinimum: 1,
      description: "How many times fewer tokens each level has. By default 16, or less where channels are few",
    },
    alpha: { type: "number", minimum: 0, default: 0.001, description: "Weight of the full-rank loss; 0 turns it off" },
    decorrelate: {
      enum: ["features", "tokens"],
      default: "features",
      description: "What the full-rank loss keeps apart: features as in the authors' code, or tokens as in the paper",
    },
    epsilon: { type: "number", exclusiveMinimum: 0, default: 1e-3, description: "Ridge inside the log-determinant" },
    dropout: dropoutOption(0.1),
    schedule: {
      enum: ["fast", "slow"],
      default: "fast",
      description: "fast: 2 epochs at the full rate, then x0.5 per epoch. slow: 4 epochs, then x0.9",
    },
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 5e-4 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
