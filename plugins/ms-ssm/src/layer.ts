import { init, linear, type PassLayer, swapAxes, tf, type Weights } from "@stratacast/nn";
import { cascade } from "./cascade.js";
import { fixedCore, selectiveCore } from "./cores.js";
import type { Options } from "./options.js";

export type LayerSettings = Pick<Options, "width" | "levels" | "filterLength" | "states" | "core" | "nested" | "mixer">;

const CORES = { s6: selectiveCore, s4: fixedCore, none: undefined };

/** E of equation 5, [..., d] -> [..., scales]. It has no softmax, so a scale may count negatively. */
function scaleMixer(weights: Weights, { width, mixer }: LayerSettings, scales: number): (x: tf.Tensor) => tf.Tensor {
  const even = init.constant(1 / scales);
  if (mixer === "input") return linear(weights, width, scales, { bias: even });
  const bias = weights.add("bias", [scales], even);
  return (x) => tf.add(tf.zeros(x.shape.with(-1, scales)), bias.value);
}

/** Splits [..., T, d] into scales, filters each with its own model and mixes them. `explain` gets E as `noteName`. */
export function multiScaleLayer(weights: Weights, settings: LayerSettings, noteName: string): PassLayer {
  const { width, states } = settings;
  const scales = settings.levels + 2;
  const decompose = cascade(weights.scope("cascade"), settings);
  const core = CORES[settings.core]?.(weights.scope("core"), { scales, states, width });
  const mix = scaleMixer(weights.scope("mixer"), settings, scales);

  return (input, pass) => {
    const steps = input.shape[input.rank - 2];
    const x = tf.transpose(tf.reshape(input, [-1, steps, width]), [1, 0, 2]); // [T, R, d]
    const streams = tf.stack(decompose(x).map(swapAxes), 1); // [T, scales, d, R]
    const filtered = core ? core(streams, x) : streams;
    const shares = tf.reshape(pass.note(noteName, mix(input)), [-1, steps * scales]);
    const mixed = tf.sum(tf.mul(filtered, tf.reshape(swapAxes(shares), [steps, scales, 1, -1])), 1); // [T, d, R]
    return tf.reshape(swapAxes(tf.reshape(mixed, [steps * width, -1])), input.shape);
  };
}
