import { valueAndGradients } from "@stratacast/engine";
import { compileWithWeights, tf } from "@stratacast/nn";
import type { Checkpoint } from "../checkpoint.js";
import { createModel, type Model } from "../model.js";
import type { Recipe } from "../recipe.js";
import { batchAt } from "./batches.js";
import { muon } from "./optimizer.js";

const WARM_UP_STEPS = 100;

/** A short rise, a plateau, then a straight fall to zero. */
function rateAt({ learningRate, steps, coolingSteps }: Recipe, step: number): number {
  return learningRate * Math.min((step + 1) / WARM_UP_STEPS, 1, (steps - step) / Math.min(coolingSteps, steps));
}

export interface Pretraining {
  readonly model: Model;
  /** Trains until `step` steps are done in all. */
  advanceTo(step: number): Promise<Checkpoint>;
  dispose(): Promise<void>;
}

export function pretraining(recipe: Recipe, resumed?: Checkpoint): Pretraining {
  const model = createModel(recipe, resumed?.arrays);
  const trained = model.weights.list().filter(({ settings }) => settings.trainable !== false);
  const optimizer = muon(trained, resumed?.arrays);
  const gradientsOf = compileWithWeights(model.weights, ({ cells, answers }) => {
    // The negative log density, but for the bins' widths, which no weight changes.
    const loss = (): tf.Tensor =>
      tf.neg(tf.sum(tf.mul(answers, tf.logSoftmax(model.network(cells, answers.shape[1] as number)))));
    const { value, gradients } = valueAndGradients(
      loss,
      trained.map((weight) => weight.value),
    );
    const all = trained.map((weight, index) => gradients[index] ?? tf.zerosLike(weight.value));
    const clip = tf.minimum(1, tf.rsqrt(tf.addN(all.map((gradient) => tf.sum(tf.square(gradient))))));
    return { loss: value, ...Object.fromEntries(trained.map(({ name }, index) => [name, tf.mul(all[index], clip)])) };
  });
  let step = resumed?.step ?? 0;

  return {
    model,
    async advanceTo(end) {
      for (; step < end; step++) {
        const { loss, ...gradients } = await gradientsOf.run(batchAt(recipe, step));
        if (!Number.isFinite(loss.data[0]))
          throw new Error(`Pretraining diverged at step ${step + 1}. Try a lower learning rate.`);
        await optimizer.update(gradients, rateAt(recipe, step), step);
      }
      return { recipe, step, arrays: { ...model.weights.snapshot(), ...(step < recipe.steps && optimizer.moments) } };
    },
    async dispose() {
      await Promise.all([gradientsOf, optimizer, model].map((part) => part.dispose()));
    },
  };
}
