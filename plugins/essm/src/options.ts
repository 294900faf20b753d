import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";
import { rateOption, shellOptions, stepRangeOptions } from "@stratacast/nn/state-space/options";

export const options = {
  type: "object",
  properties: {
    heads: countOption(4, "Diagonal blocks of the system; they must divide width and states"),
    states: countOption(32, "States of all heads together"),
    bidirectional: { type: "boolean", default: true, description: "Adds the mirrored kernel, within the history" },
    conjugates: { type: "boolean", default: true, description: "Doubles the output, for the states' conjugates" },
    ...shellOptions({ patchLength: 4, width: 32, blocks: 2, preNorm: false, weightDecay: 0.01 }),
    dropout: dropoutOption(0.1),
    ...stepRangeOptions,
    stateLearningRate: rateOption(0.001, "The highest learning rate of Lambda, dt, B and D; 0 freezes them"),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 0.006 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
