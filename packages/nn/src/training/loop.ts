// The one training loop: shuffled batches, validation after each epoch, early stopping, the best weights restored.
import { setImmediate } from "node:timers/promises";
import type { RunContext, WindowSet } from "@stratacast/core";
import { type Arrays, type CompiledFunction, tf } from "@stratacast/engine";
import { compileWithWeights } from "../evaluation.js";
import { inChunks, labelledArrays } from "../inputs.js";
import type { Network, TrainingPosition } from "../network.js";
import type { Weights } from "../weights.js";
import { maskedErrors, trainingArrays, trainingLoss } from "./loss.js";
import type { TrainingPlan } from "./plan.js";
import { type TrainingStep, trainingStep } from "./step.js";

export interface Stage {
  readonly network: Network;
  readonly weights: Weights;
  readonly plan: TrainingPlan;
  /** Its place among the network's stages. */
  readonly index: number;
  readonly train: WindowSet;
  readonly validation: WindowSet;
  readonly context: RunContext;
}

export type StageResult = {
  readonly epochs: number;
  readonly bestEpoch: number;
  readonly validationLoss: number | null;
};

const REPORT_EVERY_MS = 250;

const stepsPerEpoch = ({ plan, train }: Stage): number =>
  Math.min(Math.ceil(train.count / plan.batchSize), plan.stepsPerEpoch ?? Number.POSITIVE_INFINITY);

/** The mean over every target of the validation set, summed in float64; undefined if it has none. */
async function validate(
  { network, plan, validation, context }: Stage,
  errorSums: CompiledFunction,
): Promise<number | undefined> {
  let [total, targets] = [0, 0];
  for (let start = 0; start < validation.count; start += plan.batchSize) {
    context.signal.throwIfAborted();
    const ids = Int32Array.from({ length: Math.min(plan.batchSize, validation.count - start) }, (_, i) => start + i);
    const batch = validation.batch(ids);
    const { sums } = await inChunks(labelledArrays(network, batch), plan.batchSize, errorSums.run);
    for (const sum of sums.data) total += sum;
    targets += batch.targetMask?.data.reduce((count, present) => count + present, 0) ?? batch.target.data.length;
  }
  return targets > 0 ? total / targets : undefined;
}

async function runEpoch(
  stage: Stage,
  step: TrainingStep,
  epoch: number,
): Promise<{ loss: number; end: TrainingPosition }> {
  const { network, plan, train, context } = stage;
  const order = context.random.fork("shuffle", stage.index, epoch).permutation(train.count);
  const batches = stepsPerEpoch(stage);
  const positionAt = (done: number): TrainingPosition => ({
    epoch,
    epochs: plan.epochs,
    step: epoch * batches + done,
    steps: plan.epochs * batches,
  });
  let [total, windows, reported] = [0, 0, performance.now()];
  for (let done = 0; done < batches; done++) {
    context.signal.throwIfAborted();
    const position = positionAt(done);
    const batch = train.batch(order.subarray(done * plan.batchSize, (done + 1) * plan.batchSize));
    await network.beforeStep?.(batch, position, step);
    const rate = plan.schedule?.(plan.learningRate, position) ?? plan.learningRate;
    const loss = await step.run(trainingArrays(network, batch), rate);
    if (!Number.isFinite(loss)) {
      throw new Error(
        `Training diverged: the loss is ${loss} at step ${done + 1} of epoch ${epoch + 1}. Try a lower learningRate.`,
      );
    }
    total += loss * batch.ids.length;
    windows += batch.ids.length;
    if (performance.now() - reported > REPORT_EVERY_MS) {
      context.progress({
        stage: plan.stage,
        epoch: epoch + 1,
        epochs: plan.epochs,
        fraction: position.step / position.steps,
      });
      // An eager backend never waits, so signals and timers would otherwise not be heard.
      await setImmediate();
      reported = performance.now();
    }
  }
  return { loss: total / windows, end: positionAt(batches) };
}

function withLeastSteps(stage: Stage): Stage {
  const { epochs, patience, leastSteps = 0 } = stage.plan;
  const steps = epochs * stepsPerEpoch(stage);
  if (steps === 0 || steps >= leastSteps) return stage;
  const raised = (count: number): number => Math.ceil((count * leastSteps) / steps);
  return { ...stage, plan: { ...stage.plan, epochs: raised(epochs), patience: raised(patience) } };
}

export async function trainStage(given: Stage): Promise<StageResult> {
  const stage = withLeastSteps(given);
  const { network, weights, plan, context } = stage;
  plan.begin?.();
  const noise = context.random.fork("noise", stage.index);
  const step = trainingStep(weights, (tensors, pass) => trainingLoss(network, tensors, pass), plan, noise);
  const errorSums = compileWithWeights(weights, (tensors, pass) => ({
    sums: tf.sum(maskedErrors(network, tensors, pass), 1),
  }));
  let best: { readonly epoch: number; readonly loss: number; readonly weights: Arrays } | undefined;
  let epochs = 0;
  try {
    while (epochs < plan.epochs && !(best && epochs - best.epoch >= plan.patience)) {
      const { loss: trainLoss, end } = await runEpoch(stage, step, epochs++);
      const validationLoss = await validate(stage, errorSums);
      if (validationLoss !== undefined && !Number.isFinite(validationLoss)) {
        throw new Error(
          `Training diverged: the validation loss is ${validationLoss} after epoch ${epochs}. Try a lower learningRate.`,
        );
      }
      if (validationLoss !== undefined && (!best || validationLoss < best.loss)) {
        best = { epoch: epochs, loss: validationLoss, weights: weights.snapshot() };
      }
      const fraction = epochs / plan.epochs;
      context.progress({ stage: plan.stage, epoch: epochs, epochs: plan.epochs, fraction, trainLoss, validationLoss });
      await network.afterEpoch?.(end, validationLoss ?? trainLoss);
    }
  } finally {
    await step.dispose();
    await errorSums.dispose();
  }
  if (best) weights.restore(best.weights);
  else if (epochs > 0)
    context.warn("There is no validation target, so training kept its last epoch rather than its best.");
  return { epochs, bestEpoch: best?.epoch ?? epochs, validationLoss: best?.loss ?? null };
}
