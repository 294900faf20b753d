import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    blocks: countOption(3, "Blocks in the stack"),
    width: countOption(128, "Width of a token"),
    hiddenWidth: countOption(256, "Width inside each feed-forward layer"),
    attention: { type: "boolean", default: true, description: "Attend across channels and calendar features" },
    heads: countOption(8, "Attention heads"),
    gates: { type: "boolean", default: true, description: "Gate both streams; false replaces each gate by 1" },
    blockOutputs: { type: "integer", minimum: 1, description: "Width of a block's forecast, if not the horizon" },
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 5e-4 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
