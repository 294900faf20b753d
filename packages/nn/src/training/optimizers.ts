import { type Tensors, tf } from "@stratacast/engine";

/** A rule for updating one weight. Its state and its changing numbers are inputs of the compiled step. */
export interface Optimizer {
  /** The arrays, each shaped like the weight and starting at zero, that it carries from step to step. */
  readonly slots: readonly string[];
  /** The scalars that `update` needs at this step, counted from 1. */
  scalars(learningRate: number, step: number): Readonly<Record<string, number>>;
  update(update: WeightUpdate): { readonly value: tf.Tensor; readonly slots: Tensors };
}

export interface WeightUpdate {
  readonly value: tf.Tensor;
  readonly gradient: tf.Tensor;
  readonly slots: Tensors;
  readonly scalars: Tensors;
  readonly rateScale: number;
  readonly decays: boolean;
}

export function sgd(): Optimizer {
  return {
    slots: [],
    scalars: (rate) => ({ rate }),
    update: ({ value, gradient, scalars, rateScale }) => ({
      value: tf.sub(value, tf.mul(gradient, tf.mul(scalars.rate, rateScale))),
      slots: {},
    }),
  };
}

export interface AdamSettings {
  readonly beta1?: number;
  readonly beta2?: number;
  readonly epsilon?: number;
  /** Keras adds epsilon before the second moment's bias correction; PyTorch, the default, after it. */
  readonly epsilonBeforeCorrection?: boolean;
  /** For `adam`, an L2 term added to the gradient; for `adamW`, a shrinking of the weight apart from it. */
  readonly weightDecay?: number;
}

export function adam(settings: AdamSettings = {}): Optimizer {
  return adamWith(settings, settings.weightDecay ?? 0, 0);
}

export function adamW(settings: AdamSettings = {}): Optimizer {
  return adamWith(settings, 0, settings.weightDecay ?? 0.01);
}

// The moments are stored divided by 1 - beta. Those factors and the bias corrections then all go into two scalars,
// which saves passes over arrays as large as the model.
function adamWith(settings: AdamSettings, l2: number, shrinkage: number): Optimizer {
  const { beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, epsilonBeforeCorrection = false } = settings;
  return {
    slots: ["first", "second"],
    scalars(rate, step) {
      const firstScale = (1 - beta1) / (1 - beta1 ** step);
      const secondScale = Math.sqrt((1 - beta2) / (1 - beta2 ** step));
      return {
        rate,
        stepSize: (rate * firstScale) / secondScale,
        epsilon: epsilon / (epsilonBeforeCorrection ? Math.sqrt(1 - beta2) : secondScale),
      };
    },
    update({ value, gradient: lossGradient, slots, scalars, rateScale, decays }) {
      const gradient = decays && l2 ? tf.add(lossGradient, tf.mul(value, l2)) : lossGradient;
      const first = tf.add(tf.mul(slots.first, beta1), gradient);
      const second = tf.add(tf.mul(slots.second, beta2), tf.square(gradient));
      const move = tf.mul(tf.div(first, tf.add(tf.sqrt(second), scalars.epsilon)), tf.mul(scalars.stepSize, rateScale));
      const shrunk =
        decays && shrinkage ? tf.mul(value, tf.sub(1, tf.mul(scalars.rate, shrinkage * rateScale))) : value;
      return { value: tf.sub(shrunk, move), slots: { first, second } };
    },
  };
}
