import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    layers: countOption(2, "Encoder layers"),
    width: countOption(128, "Width of a token"),
    hiddenWidth: countOption(128, "Width inside each feed-forward layer"),
    heads: countOption(8, "Attention heads"),
    calendar: {
      type: "boolean",
      default: true,
      description: "Add a token per calendar feature, if the data has dates",
    },
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 3e-4 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
