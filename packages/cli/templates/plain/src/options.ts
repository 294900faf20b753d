import type { OptionsOf } from "stratacast/core";

/** A JSON Schema. Stratacast validates `--set my-model.alphas=0.2,0.4` against it, and fills in the defaults. */
export const options = {
  type: "object",
  properties: {
    alphas: {
      type: "array",
      items: { type: "number", exclusiveMinimum: 0, maximum: 1 },
      minItems: 1,
      default: [0.02, 0.05, 0.1, 0.3, 1],
      description: "The smoothing factors, of which validation chooses one",
    },
  },
} as const;

export type Options = OptionsOf<typeof options>;
