import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    layers: countOption(1, "Mixture-of-experts layers"),
    width: countOption(32, "Width of a token"),
    patchLength: countOption(48, "Steps in a patch, at most the lookback"),
    patchStride: countOption(12, "Steps from one patch to the next"),
    topK: countOption(3, "Experts that each token is routed to"),
    relations: {
      type: "string",
      enum: ["all", "drift", "none"],
      default: "all",
      description: "Which experts end in a relation layer: all, as in the paper; drift, as in its code; or none",
    },
    cycle: {
      type: "integer",
      minimum: 1,
      description: "Steps in the relation layer's cycle, if not the data's period",
    },
    headPerChannel: { type: "boolean", default: false, description: "Give each channel its own last layer" },
    driftSlots: {
      type: "integer",
      minimum: 0,
      default: 3,
      description: "Experts that drift can add to each layer: trend, seasonality and fluctuation in turn",
    },
    bankSize: { type: "integer", minimum: 0, default: 10, description: "Router states kept from drift events" },
    driftWindow: {
      type: "integer",
      minimum: 2,
      description: "Consecutive training windows in each span that the drift test compares; by default 1/24 of them",
    },
    driftSamples: {
      type: "integer",
      minimum: 4,
      default: 200,
      description: "Samples, each one channel of one window, that the drift test draws from a span",
    },
    driftSigmas: {
      type: "number",
      minimum: 0,
      default: 3,
      description: "Deviations above the mean of the last 20 scores that count as drift",
    },
    driftFloor: {
      type: "number",
      minimum: 0,
      default: 4,
      description: "No score under this divided by the samples is drift; 0 is the paper's rule",
    },
    driftWarmUp: {
      type: "string",
      enum: ["wait", "mean"],
      default: "wait",
      description: "Until there are 10 scores: report no drift, or take any score above their mean for drift",
    },
    alignmentSteps: { type: "integer", minimum: 0, default: 20, description: "The most steps to align a new expert" },
    pruneBelow: {
      type: "number",
      minimum: 0,
      maximum: 1,
      default: 0.01,
      description: "The mean gate under which an added expert counts as unused",
    },
    pruneAfter: countOption(30, "Spans in a row that an added expert must go unused to be pruned"),
    dropout: dropoutOption(0.4),
    ...trainingOptions({ epochs: 8, patience: 3, batchSize: 64, learningRate: 1.2e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
