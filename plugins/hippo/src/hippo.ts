// A stack of S4 blocks, as the authors' code builds them, inside the forecasting shell.
import { adamW, type Network, type NetworkSetup, type PassLayer, type Weights, warmUpCosine } from "@stratacast/nn";
import { forecastingShell, gatedOutput, residualStack } from "@stratacast/nn/state-space";
import type { Options } from "./options.js";
import { s4Layer } from "./s4.js";

function s4Branch(weights: Weights, options: Options, steps: number): PassLayer {
  const { width, minStep = Math.min(1 / steps, options.maxStep) } = options;
  const stateRateScale = options.stateLearningRate / options.learningRate;
  const convolve = s4Layer(weights.scope("s4"), { ...options, steps, minStep, stateRateScale });
  const output = gatedOutput(weights.scope("output"), width, options.dropout);
  return (x, pass) => output(convolve(x), pass);
}

export function hippo(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  return {
    ...forecastingShell(setup, (steps) => residualStack(weights, options, (scope) => s4Branch(scope, options, steps))),
    training: { ...options, optimizer: adamW({ weightDecay: options.weightDecay }), schedule: warmUpCosine(0.1) },
  };
}
