import type { OptionsOf } from "@stratacast/core";
import { countOption } from "@stratacast/nn/plugin";

const rate = (value: number, description: string) =>
  ({ type: "number", minimum: 0, default: value, description }) as const;

export const options = {
  type: "object",
  properties: {
    cut: { type: "string", default: "last", description: "The backbone's cut point whose features are corrected" },
    width: countOption(64, "Width of the adapter"),
    inputs: {
      enum: ["both", "features", "gradient"],
      default: "both",
      description: "What the adapter reads; one alone is an ablation",
    },
    feedback: countOption(24, "Windows behind each gradient summary and each step, b"),
    updateEvery: countOption(24, "Windows from one update to the next, s; the paper's algorithm has 1"),
    lag: {
      type: "integer",
      minimum: 0,
      default: 1,
      description: "The newest released windows that an update leaves for later; the paper's algorithm has 0",
    },
    summary: {
      enum: ["latest", "sum"],
      default: "latest",
      description: "The gradient of the latest batch, or the sum of all so far",
    },
    passes: { type: "integer", minimum: 0, default: 3, description: "Passes over validation that fit the adapter" },
    passRate: rate(1e-3, "The adapter's learning rate in those passes"),
    learningRate: rate(3e-4, "The adapter's learning rate online"),
    headRate: rate(3e-5, "The learning rate of the backbone's last layer online"),
    head: { type: "string", description: "The scope of that layer's weights, for a backbone that names no head" },
  },
} as const;

export type Options = OptionsOf<typeof options>;
