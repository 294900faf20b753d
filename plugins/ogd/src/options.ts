import type { OptionsOf } from "@stratacast/core";

export const options = {
  type: "object",
  properties: {
    learningRate: { type: "number", exclusiveMinimum: 0, default: 1e-3, description: "The size of each step" },
  },
} as const;

export type Options = OptionsOf<typeof options>;
