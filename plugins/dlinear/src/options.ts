import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    movingAverage: countOption(25, "Steps in the moving average that gives the trend; an odd number"),
    individual: { type: "boolean", default: false, description: "Give each channel its own two linear maps" },
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 1e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
