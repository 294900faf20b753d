// Schemas of the options that state space plugins share. Nothing here loads TensorFlow.js.
import { countOption } from "../plugin.js";

type CountOption = ReturnType<typeof countOption>;

type RateOption = {
  readonly type: "number";
  readonly minimum: 0;
  readonly default: number;
  readonly description: string;
};

/** The schema of an option that is a number, 0 or more. */
export function rateOption(value: number, description: string): RateOption {
  return { type: "number", minimum: 0, default: value, description };
}

/** What `forecastingShell` and its encoder's blocks read, with a plugin's own defaults. */
export function shellOptions(
  defaults: Readonly<Record<"patchLength" | "width" | "blocks" | "weightDecay", number>> & {
    readonly preNorm: boolean;
  },
): {
  readonly patchLength: CountOption;
  readonly width: CountOption;
  readonly blocks: CountOption;
  readonly norm: {
    readonly enum: readonly ["layer", "batch"];
    readonly default: "layer";
    readonly description: string;
  };
  readonly preNorm: { readonly type: "boolean"; readonly default: boolean; readonly description: string };
  readonly weightDecay: RateOption;
} {
  return {
    patchLength: countOption(defaults.patchLength, "Steps of the history per token"),
    width: countOption(defaults.width, "Features per token"),
    blocks: countOption(defaults.blocks, "Residual blocks"),
    norm: { enum: ["layer", "batch"], default: "layer", description: "The kind of normalisation in the blocks" },
    preNorm: {
      type: "boolean",
      default: defaults.preNorm,
      description: "Normalises before each layer, not after its sum",
    },
    weightDecay: rateOption(defaults.weightDecay, "AdamW's weight decay"),
  };
}

/** The range over which the step sizes dt start, log-uniformly. A system remembers about 1 / dt tokens. */
export const stepRangeOptions = {
  minStep: {
    type: "number",
    exclusiveMinimum: 0,
    description: "The smallest starting step size; by default one over the number of tokens",
  },
  maxStep: { type: "number", exclusiveMinimum: 0, default: 0.5, description: "The largest starting step size" },
} as const;
