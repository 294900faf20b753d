// Chimera (Behrouz et al., NeurIPS 2024, section 3.3). The paper leaves the two ends, the gate's wiring and the loss open.
import {
  instanceNorm,
  type Layer,
  linear,
  type Network,
  type NetworkSetup,
  narrow,
  type PassLayer,
  swapAxes,
  tf,
  type Weights,
  warmUpCosine,
} from "@stratacast/nn";
import { trailingPatches } from "@stratacast/nn/state-space";
import type { Options } from "./options.js";
import { closedLoop, FIRST_STEP, ssm2d } from "./ssm.js";

/** A larger step along time tunes a model to quicker patterns (Proposition 3.1). */
const SEASONAL_STEP = 0.5;

/** [C, T, B, d] -> [B, C, T, d] */
const windowsFirst = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [2, 0, 1, 3]);

/** Every layer's trend plus the last layer's season (equations 22 and 23). */
function trendsAndSeason(weights: Weights, options: Options): PassLayer {
  const layers = Array.from({ length: options.layers }, (_, index) => {
    const scope = weights.scope(`layer${index}`);
    const trend = ssm2d(scope.scope("trend"), options, FIRST_STEP);
    if (!options.seasonal) return { trend, season: (x: tf.Tensor) => x };
    const season = ssm2d(scope.scope("season"), options, SEASONAL_STEP);
    const rediscretize = linear(scope.scope("rediscretize"), options.width, options.width);
    return { trend, season: (x: tf.Tensor) => rediscretize(season(x)) };
  });
  return (embedded, pass) => {
    let x = embedded;
    const trends = layers.map((layer) => {
      const trend = layer.trend(x);
      x = layer.season(tf.sub(x, trend));
      return trend;
    });
    const trend = tf.addN(trends);
    pass.note("trend", windowsFirst(trend));
    if (!options.seasonal) return trend;
    pass.note("season", windowsFirst(x));
    return tf.add(trend, x);
  };
}

/** [C, T, B, d] -> [B, C, H] */
function closedLoopDecoder({ options, task, weights }: NetworkSetup<Options>): PassLayer {
  const ahead = Math.ceil(task.horizon / options.patchLength);
  const decode = closedLoop(weights.scope("decoder"), options);
  const toPatch = linear(weights.scope("head"), options.width, options.patchLength);
  return (z, pass) => {
    const { future, guesses } = decode(z, ahead);
    // What the loop feeds itself must look like the inputs that it has read. The gradient must reach those inputs
    // too: were they held fixed, every step would enlarge z to match its own next value, and training would diverge.
    for (const guess of pass.training ? guesses : []) {
      const next = narrow(z, 1, 1, guess.shape[1] as number);
      pass.penalize(tf.div(tf.mean(tf.square(tf.sub(guess, next))), guesses.length));
    }
    const values = tf.reshape(windowsFirst(toPatch(future)), [-1, task.channels, ahead * options.patchLength]);
    return narrow(values, 2, 0, task.horizon);
  };
}

function linearDecoder({ options, task, weights }: NetworkSetup<Options>): Layer {
  const features = Math.ceil(task.lookback / options.patchLength) * options.width;
  const toHorizon = linear(weights.scope("head"), features, task.horizon);
  return (z) => toHorizon(tf.reshape(windowsFirst(z), [-1, task.channels, features]));
}

export function chimera(setup: NetworkSetup<Options>): Network {
  const { options, weights } = setup;
  const { width, patchLength } = options;
  const embed = linear(weights.scope("embedding"), patchLength, width);
  const encode = trendsAndSeason(weights, options);
  const gate = options.gated ? linear(weights.scope("gate"), width, width) : undefined;
  const output = linear(weights.scope("output"), width, width);
  const decode: PassLayer = options.decoder === "linear" ? linearDecoder(setup) : closedLoopDecoder(setup);
  const swish: Layer = (x) => tf.mul(x, tf.sigmoid(x));

  return {
    forward({ history }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const embedded = embed(tf.transpose(trailingPatches(normalized, patchLength), [1, 2, 0, 3])); // [C, T, B, d]
      const encoded = encode(embedded, pass);
      const z = tf.add(embedded, output(gate ? tf.mul(encoded, swish(gate(embedded))) : encoded));
      return { point: swapAxes(restore(decode(z, pass))) };
    },
    training: { ...options, schedule: warmUpCosine(0.05), clipNorm: 1 },
  };
}
