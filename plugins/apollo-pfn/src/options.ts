import type { OptionsOf } from "@stratacast/core";

export const options = {
  type: "object",
  properties: {
    checkpoint: {
      type: "string",
      default: "",
      description: "A file that the pretraining command wrote; by default, the shipped one",
    },
    point: {
      type: "string",
      enum: ["mean", "median"],
      default: "mean",
      description: "The point forecast: the mean suits MSE, the median MAE",
    },
  },
} as const;

export type Options = OptionsOf<typeof options>;
