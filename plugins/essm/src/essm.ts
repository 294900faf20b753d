// Deep eSSM (Liang and Li 2024, section 4.6) inside the forecasting shell.
import { InputError } from "@stratacast/core";
import {
  adamW,
  gelu,
  linear,
  type Network,
  type NetworkSetup,
  type PassLayer,
  tf,
  type Weights,
  warmUpCosine,
} from "@stratacast/nn";
import { dropFeatures, forecastingShell, residualStack } from "@stratacast/nn/state-space";
import { multiHeadSystem } from "./layer.js";
import type { Options } from "./options.js";

function essmBranch(weights: Weights, options: Options, steps: number): PassLayer {
  const { width, dropout, minStep = Math.min(1 / steps, options.maxStep) } = options;
  const stateRateScale = options.stateLearningRate / options.learningRate;
  const system = multiHeadSystem(weights.scope("system"), { ...options, minStep, stateRateScale });
  const mixHeads = options.heads > 1 ? linear(weights.scope("mixer"), width, width) : undefined; // equation 15
  const gate = linear(weights.scope("gate"), width, width);
  return (u, pass) => {
    const y = mixHeads ? mixHeads(pass.dropout(system(u), dropout)) : system(u);
    const activated = pass.dropout(gelu(y), dropout);
    return dropFeatures(tf.mul(activated, tf.sigmoid(gate(activated))), dropout, pass);
  };
}

export function essm(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  const { width, states, heads } = options;
  if (width % heads !== 0 || states % heads !== 0) {
    throw new InputError(`essm's heads (${heads}) must divide both its width (${width}) and its states (${states}).`);
  }
  const shell = forecastingShell(setup, (steps) =>
    residualStack(weights, options, (scope) => essmBranch(scope, options, steps)),
  );
  const optimizer = adamW({ weightDecay: options.weightDecay });
  return { ...shell, training: { ...options, optimizer, schedule: warmUpCosine(0.1) } };
}
