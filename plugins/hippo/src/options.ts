import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";
import { rateOption, shellOptions, stepRangeOptions } from "@stratacast/nn/state-space/options";

export const options = {
  type: "object",
  properties: {
    basis: {
      enum: ["legs", "legt", "fout", "legs+fout"],
      default: "legs",
      description: "Fading memory (legs), a sliding window (legt, fout), or half of the features each",
    },
    states: { ...countOption(32, "Basis functions per system, an even number"), multipleOf: 2 },
    ...shellOptions({ patchLength: 4, width: 32, blocks: 2, preNorm: true, weightDecay: 0.05 }),
    dropout: dropoutOption(0.25),
    ...stepRangeOptions,
    stateLearningRate: rateOption(0.001, "The highest learning rate of Lambda, P, B and dt; 0 freezes them"),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 0.004 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
