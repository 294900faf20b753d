import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";
import { shellOptions } from "@stratacast/nn/state-space/options";

export const options = {
  type: "object",
  properties: {
    core: {
      enum: ["s6", "s4", "none"],
      default: "s6",
      description: "Each scale's model: selective (s6), time-invariant (s4), or none as an ablation",
    },
    levels: countOption(3, "Levels of the wavelet cascade, which gives two more streams than this"),
    filterLength: countOption(2, "Taps of each wavelet filter"),
    states: countOption(4, "States per scale and feature"),
    nested: {
      type: "boolean",
      default: true,
      description: "False replaces the cascade by plain convolutions of the input, as an ablation",
    },
    mixer: {
      enum: ["input", "fixed"],
      default: "input",
      description: "Whether the weights of the scales depend on the input",
    },
    ...shellOptions({ patchLength: 8, width: 16, blocks: 2, preNorm: false, weightDecay: 0.06 }),
    dropout: dropoutOption(0.2),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 0.0045 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
