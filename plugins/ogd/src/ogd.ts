// Online gradient descent (Zinkevich, ICML 2003), with a constant step and no projection.
import {
  forecastLoss,
  labelledArrays,
  type Network,
  sgd,
  type TrainingStep,
  trainingStep,
  type WrapperSetup,
} from "@stratacast/nn";
import type { Options } from "./options.js";

export function ogd({ options, backbone, weights, context }: WrapperSetup<Options>): Network {
  let step: TrainingStep | undefined;
  return {
    ...backbone,
    async observe(released) {
      await backbone.observe?.(released);
      // Made only now, since fitting may change which weights there are.
      step ??= trainingStep(
        weights,
        (tensors) => forecastLoss(backbone, tensors),
        { optimizer: sgd() },
        context.random,
      );
      const loss = await step.run(labelledArrays(backbone, released), options.learningRate);
      if (!Number.isFinite(loss)) throw new Error(`Learning diverged: the loss is ${loss}. Lower ogd.learningRate.`);
    },
    async dispose() {
      await step?.dispose();
      await backbone.dispose?.();
    },
  };
}
