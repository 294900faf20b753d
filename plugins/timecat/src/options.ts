import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    groups: countOption(2, "Groups that a window's patches are cut into"),
    blocks: countOption(2, "Context-aware mixing blocks"),
    width: countOption(32, "Width of a token"),
    hiddenWidth: countOption(64, "Width inside each feed-forward layer"),
    heads: countOption(4, "Attention heads"),
    patchLength: countOption(16, "Steps in a patch"),
    patchStride: countOption(8, "Steps from one patch to the next"),
    downsampling: countOption(4, "Steps averaged into each value that the router reads"),
    routerGradient: {
      type: "boolean",
      default: true,
      description: "Let the router learn through the size embeddings; false leaves it as it starts, as in the paper",
    },
    globalMixing: {
      type: "string",
      enum: ["channels", "features"],
      default: "channels",
      description: "The axis along which global tokens are mixed",
    },
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 6, patience: 3, batchSize: 32, learningRate: 1e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
