import type { OptionsOf } from "@stratacast/core";
import { countOption } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    embeddingSize: countOption(32, "Size of a channel's embedding, or the number of channels if that is less"),
    embeddingStart: {
      enum: ["correlation", "random"],
      default: "correlation",
      description: "Principal components of the channels' training correlations, or standard normal values",
    },
    width: countOption(32, "Width of the generator's hidden layers"),
    hiddenLayers: {
      type: "integer",
      minimum: 0,
      default: 2,
      description: "Hidden layers of the generator; 0 makes it one linear map",
    },
    generatorStart: {
      enum: ["scaled", "pytorch"],
      default: "scaled",
      description: "scaled divides the start of the generator's last layer by the root of the head's inputs",
    },
    normalization: {
      enum: ["instance", "revin", "none"],
      default: "instance",
      description: "Standardise each window around the backbone; revin adds a learned scale and shift per channel",
    },
    learningRate: {
      type: "number",
      exclusiveMinimum: 0,
      default: 3e-4,
      description: "The highest learning rate of the embeddings and the generator; the backbone keeps its own",
    },
    constantRate: {
      type: "boolean",
      default: false,
      description: "Hold all learning rates constant, as the paper does, in place of the backbone's schedule",
    },
  },
} as const;

export type Options = OptionsOf<typeof options>;
