// The two parts that DMMV trains from scratch: the numerical forecaster and the gate.
import type { JsonObject } from "@stratacast/core";
import {
  channelHead,
  encoderLayer,
  init,
  linear,
  type NetworkSetup,
  type PassLayer,
  patchCount,
  patches,
  tf,
} from "@stratacast/nn";
import type { Options } from "./options.js";

/** The paper gives no sizes for its transformer. These are PatchTST's on the ETT data. */
const PATCHING = { length: 16, stride: 16, padEnd: 16 };
const TRANSFORMER = { width: 16, heads: 4, hiddenWidth: 128, layers: 3 };

/** [B, C, L] -> [B, C, H] */
export function numericalForecaster({ options, task, weights: all }: NetworkSetup<Options>): PassLayer {
  const { lookback, horizon, channels } = task;
  const weights = all.scope("numerical");
  if (options.numerical === "linear") return linear(weights, lookback, horizon);
  if (options.numerical === "per-channel") return channelHead(weights, channels, lookback, horizon).apply;

  // Equation 2.
  const [{ width }, count] = [TRANSFORMER, patchCount(lookback, PATCHING)];
  const embed = linear(weights.scope("embed"), PATCHING.length, width, { bias: false });
  const positions = weights.add("positions", [count, width], init.uniform(0.02));
  const layers = Array.from({ length: TRANSFORMER.layers }, (_, i) => encoderLayer(weights.scope(i), TRANSFORMER));
  const output = linear(weights.scope("output"), count * width, horizon);
  return (x, pass) => {
    const embedded = tf.add(embed(patches(tf.reshape(x, [-1, lookback]), PATCHING)), positions.value);
    const tokens = layers.reduce((sum, layer) => layer(sum, pass), embedded);
    return output(tf.reshape(tokens, [-1, channels, count * width]));
  };
}

export interface Gate {
  /** The factors on the visual and on the numerical forecast, each [1, 1] or [C, 1]. */
  factors(): readonly [visual: tf.Tensor, numerical: tf.Tensor];
  /** `gate` is the factor on the visual forecast, as a mean over the channels. */
  details(): JsonObject;
}

export function gate({ options, task, weights }: NetworkSetup<Options>): Gate {
  const mean = (values: Float32Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const withComplement = (g: tf.Tensor): [tf.Tensor, tf.Tensor] => [g, tf.sub(1, g)];
  if (options.gate === "sigmoid") {
    const logit = weights.add("gate", [1, 1], init.constant(0));
    return {
      factors: () => withComplement(tf.sigmoid(logit.value)),
      details: () => ({ gate: 1 / (1 + Math.exp(-logit.data[0])) }),
    };
  }
  const isPair = options.decomposition === "backcast";
  const visual = weights.add("gate", [task.channels, 1], init.constant(isPair ? 2 : 1));
  const numerical = isPair ? weights.add("numericalGate", [task.channels, 1], init.constant(0)) : undefined;
  return {
    factors: () => (numerical ? [visual.value, numerical.value] : withComplement(visual.value)),
    details: () => ({ gate: mean(visual.data) }),
  };
}
