import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    rho: {
      type: "number",
      minimum: 0,
      default: 0.7,
      description: "Radius of sharpness-aware minimisation; 0 is plain Adam",
    },
    width: countOption(16, "Width of the queries, keys and values"),
    ...trainingOptions({ epochs: 100, patience: 5, batchSize: 32, learningRate: 1e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
