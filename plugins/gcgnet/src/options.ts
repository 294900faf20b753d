import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    width: { ...countOption(64, "Width d of a node; the latent codes have half as many"), multipleOf: 2 },
    hiddenWidth: countOption(128, "Width f of the hidden layers"),
    heads: countOption(4, "Graphs per window"),
    layers: countOption(1, "Graph convolutions"),
    patchLength: {
      type: "integer",
      minimum: 0,
      default: 0,
      description: "Steps per node; 0 means the horizon, held between an eighth of the lookback and all of it",
    },
    router: {
      type: "boolean",
      default: false,
      description: "Let each node choose its types of edge, as the authors' code does",
    },
    sample: {
      type: "boolean",
      default: true,
      description: "Draw the latent codes when forecasting; false takes their means",
    },
    ...trainingOptions({ epochs: 4, patience: 5, batchSize: 32, learningRate: 1e-3 }),
    schedule: {
      type: "string",
      enum: ["cosine", "decay"],
      default: "cosine",
      description: "Of the learning rate; the authors' decays by 0.9 per epoch after the fourth",
    },
    leastSteps: {
      type: "integer",
      minimum: 0,
      default: 2000,
      description: "On small data, epochs and patience are raised to allow this many steps",
    },
    stepsPerEpoch: countOption(2000, "The most steps in an epoch"),
  },
} as const;

export type Options = OptionsOf<typeof options>;
