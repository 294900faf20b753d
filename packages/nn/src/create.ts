import type { RunContext, Task } from "@stratacast/core";
import { useBackend } from "@stratacast/engine";
import { NeuralForecaster } from "./forecaster.js";
import type { Network } from "./network.js";
import { Weights } from "./weights.js";

/** What a network is built from. */
export interface NetworkSetup<Options> {
  readonly options: Options;
  readonly task: Task;
  readonly weights: Weights;
  readonly context: RunContext;
}

export interface WrapperSetup<Options> extends NetworkSetup<Options> {
  /** Not yet trained. Its weights are in `weights`, where the wrapper adds its own under a scope. */
  readonly backbone: Network;
}

export async function createForecaster<Options>(
  build: (setup: NetworkSetup<Options>) => Network | Promise<Network>,
  setup: Omit<NetworkSetup<Options>, "weights">,
): Promise<NeuralForecaster> {
  const { context } = setup;
  const backend = await useBackend(context);
  const weights = new Weights(context.random.fork("weights"));
  return new NeuralForecaster(await build({ ...setup, weights }), weights, context, backend);
}

export async function wrapForecaster<Options>(
  wrap: (setup: WrapperSetup<Options>) => Network | Promise<Network>,
  setup: Omit<NetworkSetup<Options>, "weights">,
): Promise<NeuralForecaster> {
  const inner = setup.context.backbone;
  if (!(inner instanceof NeuralForecaster)) {
    throw new Error(
      "The backbone must be made by defineNeuralPlugin, from the same copy of @stratacast/nn as its wrapper.",
    );
  }
  const network = await wrap({ ...setup, weights: inner.weights, backbone: spreadable(inner.network) });
  return new NeuralForecaster(network, inner.weights, inner.context, inner.backend);
}

/** Wrappers write `{ ...backbone }`, which would lose the methods of a network that is an instance of a class. */
function spreadable(network: Network): Network {
  const members: Record<string, unknown> = {};
  for (let owner = network; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner).filter((name) => name !== "constructor")) {
      const member = network[name as keyof Network];
      members[name] = typeof member === "function" ? member.bind(network) : member;
    }
  }
  return { ...network, ...members };
}
