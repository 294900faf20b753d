// ETSMLP and ETSMLP-Gate (Chu and Lin, section 3.2) inside the forecasting shell.
import { InputError } from "@stratacast/core";
import {
  adamW,
  init,
  type Layer,
  linear,
  type Network,
  type NetworkSetup,
  type PassLayer,
  type Schedule,
  tf,
  type Weights,
} from "@stratacast/nn";
import { featureNorm, forecastingShell, residualStack } from "@stratacast/nn/state-space";
import type { Options } from "./options.js";
import { complexSmoothing } from "./smoothing.js";

function smoothingMlp(weights: Weights, options: Options): PassLayer {
  const { width, hiddenWidth } = options;
  const dense = (name: string, inputs: number, outputs: number): Layer =>
    linear(weights.scope(name), inputs, outputs, { kernel: init.glorot(inputs, outputs), bias: init.constant(0) });
  const widen = dense("widen", width, hiddenWidth);
  const smooth = complexSmoothing(weights.scope("smoothing"), options);
  const contract = dense("contract", hiddenWidth, width);
  const gate = options.gated ? dense("gate", width, width) : undefined;
  return (z, pass) => {
    const output = contract(tf.relu(smooth(widen(z))));
    return pass.dropout(gate ? tf.mul(output, tf.sigmoid(gate(z))) : output, options.dropout);
  };
}

/** The sequence model alone, which keeps the shape [B, ..., T, d]. It has no position embedding. */
export function etsmlpEncoder(weights: Weights, options: Options): PassLayer {
  if (options.minRadius > options.maxRadius) {
    throw new InputError(
      `etsmlp's minRadius (${options.minRadius}) must not exceed its maxRadius (${options.maxRadius}).`,
    );
  }
  const normalize = featureNorm(weights.scope("inputNorm"), options.width, options.norm);
  const blocks = residualStack(weights, options, (scope) => smoothingMlp(scope, options));
  return (x, pass) => blocks(pass.dropout(normalize(x, pass), options.dropout), pass);
}

const FIRST_RATE = 1e-7;

/** A straight rise over the first tenth of the steps, then a straight fall to zero. */
const triangle: Schedule = (rate, { step, steps }) => {
  const rising = Math.floor(steps / 10);
  return step < rising
    ? FIRST_RATE + ((rate - FIRST_RATE) * step) / rising
    : (rate * (steps - step)) / (steps - rising);
};

export function etsmlp(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  return {
    ...forecastingShell(setup, () => etsmlpEncoder(weights, options)),
    training: {
      ...options,
      optimizer: adamW({ beta2: 0.98, weightDecay: options.weightDecay }),
      schedule: triangle,
      clipNorm: 1,
    },
  };
}
