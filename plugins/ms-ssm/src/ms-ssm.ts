// A stack of MS-SSM layers in MultiresNet's post-norm block, inside the forecasting shell.
import { adamW, type Network, type NetworkSetup, type PassLayer, type Weights, warmUpCosine } from "@stratacast/nn";
import { forecastingShell, gatedOutput, residualStack } from "@stratacast/nn/state-space";
import { multiScaleLayer } from "./layer.js";
import type { Options } from "./options.js";

/** The sequence model alone, which is causal and keeps the shape [B, ..., T, d]. */
export function msSsmEncoder(weights: Weights, options: Options): PassLayer {
  return residualStack(weights, options, (scope, name) => {
    const layer = multiScaleLayer(scope, options, `${name}/scaleWeights`);
    const output = gatedOutput(scope.scope("output"), options.width, options.dropout);
    return (x, pass) => output(layer(x, pass), pass);
  });
}

export function msSsm(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  const oneEpoch = 1 / Math.max(options.epochs, 2);
  return {
    ...forecastingShell(setup, () => msSsmEncoder(weights, options)),
    training: { ...options, optimizer: adamW({ weightDecay: options.weightDecay }), schedule: warmUpCosine(oneEpoch) },
  };
}
