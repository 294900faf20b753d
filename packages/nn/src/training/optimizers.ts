import type { Weight } from "../weights.js";
import { allocateMoments } from "./adam-kernel.js";

/** Changes one weight in place, and remembers what it needs from step to step. */
export interface Updater {
  update(gradient: Float32Array, learningRate: number): void;
  /** Returns to the state before the first step. */
  forget(): void;
}

/** Makes an updater for each of the weights that a stage trains. */
export type Optimizer = (weights: readonly Weight[]) => Updater[];

export function sgd(): Optimizer {
  return (weights) =>
    weights.map((weight) => ({
      update(gradient, learningRate) {
        const { data } = weight;
        for (let i = 0; i < data.length; i++) data[i] -= learningRate * gradient[i];
      },
      forget() {},
    }));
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

// The moments are stored divided by 1 - beta. Those factors and the bias corrections then all go into two scalars.
function adamWith(settings: AdamSettings, l2: number, shrinkage: number): Optimizer {
  const { beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, epsilonBeforeCorrection = false } = settings;
  return (weights) =>
    allocateMoments(weights.map(({ data }) => data.length)).map((moments, index) => {
      const weight = weights[index];
      const { decays = true } = weight.settings;
      let steps = 0;
      return {
        update(gradient, rate) {
          steps++;
          const firstScale = (1 - beta1) / (1 - beta1 ** steps);
          const secondScale = Math.sqrt((1 - beta2) / (1 - beta2 ** steps));
          moments.update(weight.data, gradient, {
            beta1,
            beta2,
            epsilon: epsilon / (epsilonBeforeCorrection ? Math.sqrt(1 - beta2) : secondScale),
            stepSize: (rate * firstScale) / secondScale,
            l2: decays ? l2 : 0,
            kept: decays ? 1 - rate * shrinkage : 1,
          });
        },
        forget() {
          steps = 0;
          moments.clear();
        },
      };
    });
}
