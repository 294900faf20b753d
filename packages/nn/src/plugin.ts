// Declares neural plugins. Nothing here loads TensorFlow.js until a forecaster is created, so that listing plugins
// and checking their options stays quick.
import {
  type ForecasterPlugin,
  type OptionsOf,
  type OptionsSchema,
  PLUGIN_PROTOCOL,
  type RunContext,
  type Seam,
  type Task,
} from "@stratacast/core";
import type { NetworkSetup, WrapperSetup } from "./create.js";
import type { NeuralForecaster } from "./forecaster.js";
import type { Network } from "./network.js";

export interface NeuralPlugin<Options> extends ForecasterPlugin<Options> {
  create(options: Options, task: Task, context: RunContext): Promise<NeuralForecaster>;
}

type Manifest<Schema extends OptionsSchema> = Omit<
  ForecasterPlugin<OptionsOf<Schema>>,
  "protocol" | "create" | "options"
> & {
  readonly options: Schema;
};

/** The shared training loop gives these to every network. */
const SHARED_SEAMS: readonly Seam[] = ["training", "windowLoss"];

function withSeams<Schema extends OptionsSchema>(
  manifest: Manifest<Schema>,
): Omit<NeuralPlugin<OptionsOf<Schema>>, "create"> {
  const seams = [...new Set([...SHARED_SEAMS, ...(manifest.capabilities?.seams ?? [])])];
  return { ...manifest, protocol: PLUGIN_PROTOCOL, capabilities: { ...manifest.capabilities, seams } };
}

/** A plugin from a network: training, forecasting, `explain`, saving and loading come with it. */
export function defineNeuralPlugin<const Schema extends OptionsSchema>({
  build,
  ...manifest
}: Manifest<Schema> & { build(setup: NetworkSetup<OptionsOf<Schema>>): Network | Promise<Network> }): NeuralPlugin<
  OptionsOf<Schema>
> {
  return {
    ...withSeams<Schema>(manifest),
    create: async (options, task, context) =>
      (await import("./create.js")).createForecaster(build, { options, task, context }),
  };
}

/** A plugin that changes another neural plugin's network, or the way it is trained. */
export function defineNeuralWrapper<const Schema extends OptionsSchema>({
  wrap,
  ...manifest
}: Manifest<Schema> &
  Required<Pick<ForecasterPlugin, "wraps">> & {
    wrap(setup: WrapperSetup<OptionsOf<Schema>>): Network | Promise<Network>;
  }): NeuralPlugin<OptionsOf<Schema>> {
  return {
    ...withSeams<Schema>(manifest),
    create: async (options, task, context) =>
      (await import("./create.js")).wrapForecaster(wrap, { options, task, context }),
  };
}

type NumberOption<Type extends "integer" | "number"> = {
  readonly type: Type;
  readonly default: number;
  readonly description: string;
};

/** The schema of an option that is a whole number, 1 or more. */
export function countOption(value: number, description: string): NumberOption<"integer"> & { readonly minimum: 1 } {
  return { type: "integer", minimum: 1, default: value, description };
}

export function dropoutOption(
  value: number,
): NumberOption<"number"> & { readonly minimum: 0; readonly exclusiveMaximum: 1 } {
  return { type: "number", minimum: 0, exclusiveMaximum: 1, default: value, description: "Dropout rate" };
}

/** The options that the training loop reads, with a plugin's own defaults. */
export function trainingOptions(
  defaults: Readonly<Record<"epochs" | "patience" | "batchSize" | "learningRate", number>>,
): {
  readonly epochs: NumberOption<"integer">;
  readonly patience: NumberOption<"integer">;
  readonly batchSize: NumberOption<"integer">;
  readonly learningRate: NumberOption<"number"> & { readonly exclusiveMinimum: 0 };
} {
  return {
    epochs: countOption(defaults.epochs, "The most epochs to train"),
    patience: countOption(defaults.patience, "Epochs with no better validation loss before training stops"),
    batchSize: countOption(defaults.batchSize, "Windows per training step"),
    learningRate: {
      type: "number",
      exclusiveMinimum: 0,
      default: defaults.learningRate,
      description: "The highest learning rate",
    },
  };
}
