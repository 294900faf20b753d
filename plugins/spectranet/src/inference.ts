// Latent inference (equation 3): gradient descent on z, with the generator held still.
import type { NdArray, Random } from "@stratacast/core";
import { valueAndGradients } from "@stratacast/engine";
import { compileWithWeights, tf, type Weights } from "@stratacast/nn";
import type { Generator } from "./generator.js";

/** The deviation of the likelihood, which weighs the error against the standard normal prior on z. */
const DEVIATION = 0.25;
const START_DEVIATION = 1e-3;

/** What latents are fitted to. Both are [B, lookback + horizon, channels]. */
export interface Evidence {
  readonly values: NdArray;
  /** 1 where a value counts. */
  readonly mask: NdArray;
}

export interface LatentInference {
  /** Per window, J + |z|^2 / 2, [B], and its gradient, [B, d]. */
  evaluate(latent: NdArray, evidence: Evidence): Promise<{ objective: Float32Array; gradient: Float32Array }>;
  fit(start: NdArray, evidence: Evidence, iterations: number): Promise<NdArray>;
  dispose(): Promise<void>;
}

export function randomLatent(size: number, random: Random): Float32Array {
  return Float32Array.from({ length: size }, () => START_DEVIATION * random.normal());
}

export function latentInference(weights: Weights, generator: Generator, fitRate: number): LatentInference {
  const compiled = compileWithWeights(weights, ({ latent, values, mask }, pass) => {
    const notes: tf.Tensor[] = [];
    const total = (): tf.Tensor => {
      const squares = tf.mul(mask, tf.square(tf.sub(generator.generate(latent, pass), values)));
      // Each window has its own divisor, so that no fit depends on its batch.
      const error = tf.div(tf.sum(squares, [1, 2]), tf.maximum(tf.sum(mask, [1, 2]), 1));
      notes.push(tf.keep(tf.add(tf.div(error, 2 * DEVIATION ** 2), tf.mul(tf.sum(tf.square(latent), 1), 0.5))));
      return tf.sum(notes[0]);
    };
    const [gradient] = valueAndGradients(total, [latent]).gradients;
    // Kept only because taking a gradient frees every other tensor of the forward pass.
    const objective = tf.clone(notes[0]);
    tf.dispose(notes);
    return { objective, gradient: gradient as tf.Tensor };
  });

  const evaluate: LatentInference["evaluate"] = async (latent, { values, mask }) => {
    const { objective, gradient } = await compiled.run({ latent, values, mask });
    return { objective: objective.data, gradient: gradient.data };
  };

  async function fit({ data, shape }: NdArray, evidence: Evidence, iterations: number): Promise<NdArray> {
    const [windows, size] = shape;
    const latent = data.slice();
    const trial = data.slice();
    const { objective, gradient } = await evaluate({ data: latent, shape }, evidence);
    const rates = new Float64Array(windows).fill(fitRate);
    const third = Math.ceil(iterations / 3);
    for (let iteration = 0; iteration < iterations; iteration++) {
      const scheduled = fitRate / 2 ** (Number(iteration > third) + Number(iteration > 2 * third));
      for (let window = 0; window < windows; window++) {
        rates[window] = Math.min(rates[window], scheduled);
        const step = rates[window] / 2;
        for (let at = window * size; at < (window + 1) * size; at++) trial[at] = latent[at] - step * gradient[at];
      }
      const next = await evaluate({ data: trial, shape }, evidence);
      for (let window = 0; window < windows; window++) {
        // Under fixed batch statistics a step that is too long would diverge, so it is taken back and halved.
        if (next.objective[window] <= objective[window]) {
          const [from, to] = [window * size, (window + 1) * size];
          objective[window] = next.objective[window];
          latent.set(trial.subarray(from, to), from);
          gradient.set(next.gradient.subarray(from, to), from);
        } else rates[window] /= 2;
      }
    }
    return { data: latent, shape };
  }

  return { evaluate, fit, dispose: compiled.dispose };
}
