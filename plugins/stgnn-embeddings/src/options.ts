import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    architecture: {
      enum: ["time-then-space", "time-and-space"],
      default: "time-then-space",
      description: "A GRU and then message passing, or a GRU whose gates pass messages",
    },
    messages: {
      enum: ["isotropic", "anisotropic"],
      default: "isotropic",
      description: "A weighted mean over the neighbours, or a gated message along each edge",
    },
    width: countOption(32, "Width of every hidden layer"),
    layers: {
      type: "integer",
      minimum: 0,
      default: 2,
      description: "Layers of message passing after the GRU; 0 ignores the graph",
    },
    embeddingSize: {
      type: "integer",
      minimum: 0,
      default: 8,
      description: "Numbers learned for each node; 0 is the global model",
    },
    maskInput: { type: "boolean", default: true, description: "Tell the encoder which values were observed" },
    regularizer: {
      enum: ["none", "variational", "clustering"],
      default: "none",
      description: "What gives the embeddings structure",
    },
    regularizerWeight: {
      type: "number",
      minimum: 0,
      description: "By default 0.05 for variational, 0.5 for clustering and 10 for clustering in transfer",
    },
    clusters: countOption(5, "Centroids of the clustering regulariser"),
    warmUpEpochs: { type: "integer", minimum: 0, default: 5, description: "Epochs before the regulariser starts" },
    transferFrom: {
      type: "string",
      minLength: 1,
      description: "A file from `forecast --save`: keep its shared weights, and fit only the embeddings",
    },
    transferRate: { type: "number", exclusiveMinimum: 0, default: 0.001, description: "The learning rate in transfer" },
    ...trainingOptions({ epochs: 20, patience: 10, batchSize: 8, learningRate: 0.01 }),
    stepsPerEpoch: countOption(300, "The most batches in an epoch"),
    decay: {
      type: "number",
      exclusiveMinimum: 0,
      maximum: 1,
      default: 0.5,
      description: "The factor by which the learning rate falls",
    },
    decayEvery: countOption(4, "Epochs from one fall to the next"),
  },
} as const;

export type Options = OptionsOf<typeof options>;
