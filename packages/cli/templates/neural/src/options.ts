import type { OptionsOf } from "stratacast/core";
import { countOption, dropoutOption, trainingOptions } from "stratacast/nn/plugin";

/** A JSON Schema. Stratacast validates `--set my-model.width=64` against it, and fills in the defaults. */
export const options = {
  type: "object",
  properties: {
    width: countOption(128, "Width of the hidden layer"),
    dropout: dropoutOption(0.1),
    ...trainingOptions({ epochs: 10, patience: 3, batchSize: 32, learningRate: 1e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
