import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    width: countOption(16, "The state size d"),
    heads: countOption(4, "Attention heads"),
    dropout: dropoutOption(0.1),
    encoderSteps: countOption(
      336,
      "The most history steps read, newest first; each adds to the time that compiling takes",
    ),
    timeIndex: {
      type: "boolean",
      default: false,
      description: "Read the row's number as a known input, as the paper does",
    },
    dayOfYear: {
      type: "boolean",
      default: false,
      description: "Read the day of the year beside hour and weekday; it needs several years of training rows",
    },
    windowNormalization: {
      type: "boolean",
      default: true,
      description: "Standardise each window's target, and centre its real covariates, on its history; not in the paper",
    },
    ...trainingOptions({ epochs: 4, patience: 5, batchSize: 64, learningRate: 0.01 }),
    batchSize: countOption(64, "Entity windows per training step; a window counts once for each channel"),
    leastSteps: {
      type: "integer",
      minimum: 0,
      default: 400,
      description: "On small data, epochs and patience are raised to allow this many steps",
    },
    stepsPerEpoch: countOption(200, "The most steps in an epoch"),
    schedule: {
      type: "string",
      enum: ["cosine", "constant"],
      default: "cosine",
      description: "Of the learning rate; the paper's is constant",
    },
    clipNorm: {
      type: "number",
      exclusiveMinimum: 0,
      default: 1,
      description: "The largest norm of each weight's gradient",
    },
  },
} as const;

export type Options = OptionsOf<typeof options>;
