import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    patchLength: countOption(16, "Steps in a patch"),
    stride: countOption(8, "Steps from one patch to the next"),
    layers: countOption(1, "Encoder layers"),
    width: countOption(32, "Width of a token"),
    hiddenWidth: countOption(128, "Width inside each feed-forward layer"),
    heads: countOption(2, "Attention heads"),
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 3e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
