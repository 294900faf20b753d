import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";
import { rateOption, shellOptions } from "@stratacast/nn/state-space/options";

const positive = { type: "number", exclusiveMinimum: 0 } as const;
const radius = { ...positive, exclusiveMaximum: 1 } as const;

export const options = {
  type: "object",
  properties: {
    gated: { type: "boolean", default: true, description: "ETSMLP-Gate rather than plain ETSMLP" },
    bidirectional: { type: "boolean", default: true, description: "Also smooths backwards, within the history" },
    hiddenWidth: countOption(64, "Hidden units per block, each with its own smoother"),
    ...shellOptions({ patchLength: 4, width: 32, blocks: 2, preNorm: true, weightDecay: 0.01 }),
    dropout: dropoutOption(0.1),
    minRadius: { ...radius, default: 0.1, description: "The inner radius of the ring on which lambda starts" },
    maxRadius: { ...radius, default: 0.9, description: "The ring's outer radius" },
    maxPhase: rateOption(3.14, "The largest starting phase of lambda"),
    minAlpha: { ...positive, default: 0.001, description: "The least start of alpha's parts; small is long memory" },
    maxAlpha: { ...positive, default: 0.1, description: "The largest start of alpha's parts" },
    without: {
      enum: ["nothing", "alpha", "beta", "omega", "complex", "smoothing"],
      default: "nothing",
      description: "Leaves one part out, as an ablation",
    },
    ...trainingOptions({ epochs: 4, patience: 3, batchSize: 32, learningRate: 0.005 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
