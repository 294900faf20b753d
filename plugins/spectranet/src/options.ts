import type { OptionsOf } from "@stratacast/core";
import { countOption } from "@stratacast/nn/plugin";

const wholeNumber = (value: number, description: string) =>
  ({ type: "integer", minimum: 0, default: value, description }) as const;
const rate = (value: number, description: string) =>
  ({ type: "number", exclusiveMinimum: 0, default: value, description }) as const;

export const options = {
  type: "object",
  properties: {
    filters: countOption(32, "Filters of the second layer; the first has twice as many"),
    kernelSize: { enum: [4, 8], default: 8, description: "Taps of each transposed convolution" },
    degree: wholeNumber(2, "The highest power of time in the basis"),
    normalize: {
      type: "boolean",
      default: true,
      description: "Scale each window and channel by the mean and deviation of its observed history",
    },
    leastObserved: {
      type: "number",
      minimum: 0,
      maximum: 1,
      default: 0.5,
      description: "A history of which a smaller share is observed is not normalised; the paper has 0",
    },
    steps: countOption(500, "Training steps"),
    batchSize: countOption(32, "Windows per training step"),
    learningRate: rate(1e-3, "Adam's learning rate for the generator"),
    fitRate: rate(0.2, "The first step size of a latent fit, eta"),
    trainIterations: wholeNumber(12, "Iterations of a latent fit in training"),
    fitFuture: { type: "boolean", default: false, description: "In training, fit the latent to the targets too" },
    iterations: wholeNumber(100, "Iterations of a latent fit for a forecast"),
    starts: countOption(3, "Fits from random starts, whose median is the forecast"),
  },
} as const;

export type Options = OptionsOf<typeof options>;
