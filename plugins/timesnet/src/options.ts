import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    periods: countOption(3, "Periods by which each block folds the series"),
    trainingPeriods: {
      enum: ["batch", "window"],
      default: "window",
      description: "What shares one choice of periods in training; a forecast always chooses per window",
    },
    kernels: countOption(3, "Convolutions in each Inception layer, of sizes 1, 3, 5 and so on"),
    layers: countOption(1, "Blocks"),
    width: countOption(8, "Features per step"),
    hiddenWidth: countOption(16, "Features between a block's two Inception layers"),
    calendar: { type: "boolean", default: true, description: "Embed the calendar features, if the data has dates" },
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 1e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
