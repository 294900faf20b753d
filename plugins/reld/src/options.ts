import type { OptionsOf } from "@stratacast/core";

export const options = {
  type: "object",
  properties: {
    statistic: {
      enum: ["welch", "kpss", "hotelling"],
      default: "welch",
      description: "How the discrepancy between a window's history and its target is measured",
    },
    weighting: {
      enum: ["density", "inverse"],
      default: "density",
      description: "density is ReLD; inverse is the paper's ablation invLD, 1.3 / (|discrepancy| + 1)",
    },
    bins: { type: "integer", minimum: 2, maximum: 100_000, default: 200, description: "Bins of the histogram" },
    exponent: {
      type: "number",
      minimum: 0,
      maximum: 2,
      default: 0.5,
      description: "Power of each bin's count: 0.5 as in the authors' code, 1 as in the paper",
    },
    kernel: { enum: ["gaussian", "triangular", "laplace"], default: "gaussian", description: "Smooths the histogram" },
    kernelRadius: {
      type: "integer",
      minimum: 0,
      maximum: 1000,
      default: 2,
      description: "Bins that the kernel reaches on each side; 2 is the paper's size of 5",
    },
    sigma: {
      type: "number",
      exclusiveMinimum: 0,
      maximum: 1000,
      default: 2,
      description: "Spread of the Gaussian or Laplace kernel, in bins",
    },
  },
} as const;

export type Options = OptionsOf<typeof options>;
