import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

const enabled = { type: "boolean", default: true } as const;

export const options = {
  type: "object",
  properties: {
    patchLength: countOption(24, "Steps of the history per cell"),
    width: countOption(16, "Features per cell"),
    states: { ...countOption(4, "The size of each of the two states: 2, 4, 6 or 8"), multipleOf: 2, maximum: 8 },
    layers: countOption(1, "Pairs of a trend and a seasonal module"),
    decoder: {
      enum: ["closed-loop", "linear"],
      default: "closed-loop",
      description: "The paper's decoder, or one linear map of all of a channel's cells as an ablation",
    },
    bidirectional: { ...enabled, description: "Scans the channels in both orders" },
    selective: { ...enabled, description: "B, C and the step sizes depend on the input" },
    coupled: { ...enabled, description: "The states along time and across channels feed each other" },
    seasonal: { ...enabled, description: "Keeps the seasonal module" },
    gated: { ...enabled, description: "Keeps the Swish gate" },
    maxChannels: countOption(64, "Wider data is skipped, since the graph gains a step with every channel"),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 0.01 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
