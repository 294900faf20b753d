// A stack of pre-norm S4 blocks, as the authors' code builds them, inside the forecasting shell.
import { adamW, type Network, type NetworkSetup, type PassLayer, tf, type Weights, warmUpCosine } from "@stratacast/nn";
import { featureNorm, forecastingShell, gatedOutput, stack } from "@stratacast/nn/state-space";
import type { Options } from "./options.js";
import { s4Layer } from "./s4.js";

function s4Block(weights: Weights, options: Options, steps: number): PassLayer {
  const { width, minStep = Math.min(1 / steps, options.maxStep) } = options;
  const stateRateScale = options.stateLearningRate / options.learningRate;
  const normalize = featureNorm(weights.scope("norm"), width, options.norm);
  const convolve = s4Layer(weights.scope("s4"), { ...options, steps, minStep, stateRateScale });
  const output = gatedOutput(weights.scope("output"), width, options.dropout);
  return (x, pass) => tf.add(x, output(convolve(normalize(x, pass)), pass));
}

export function hippo(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  const shell = forecastingShell(setup, (steps) => {
    const blocks = stack(weights, options.blocks, (scope) => s4Block(scope, options, steps));
    const normalize = featureNorm(weights.scope("norm"), options.width, options.norm);
    return (x, pass) => normalize(blocks(x, pass), pass);
  });
  return {
    ...shell,
    training: { ...options, optimizer: adamW({ weightDecay: options.weightDecay }), schedule: warmUpCosine(0.1) },
  };
}
