import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    scales: countOption(4, "Sampling scales, each half as fine as the last; fewer are used if the lookback is short"),
    movingAverage: countOption(25, "Steps in the moving average that gives the trend; an odd number"),
    layers: countOption(2, "Mixing blocks"),
    width: countOption(8, "Features per step"),
    hiddenWidth: countOption(16, "Width inside each feed-forward layer"),
    calendar: { type: "boolean", default: true, description: "Embed the calendar features, if the data has dates" },
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 2e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
