import type { NdArray, Random } from "@stratacast/core";
import { type Arrays, compile, type Tensors, tf, valueAndGradients } from "@stratacast/engine";
import { WEIGHT, weightArrays } from "../evaluation.js";
import { prefixed, unprefixed } from "../inputs.js";
import { NoiseSource } from "../noise.js";
import { Pass } from "../pass.js";
import { type Weight, type Weights, withWeights } from "../weights.js";
import { adam } from "./optimizers.js";
import type { StepPlan } from "./plan.js";

/** Forward pass, gradients and optimiser as one compiled function. */
export interface TrainingStep {
  /** Updates the weights, and returns the loss as it was before the update. */
  run(inputs: Arrays, learningRate: number): Promise<number>;
  /** Clears what the optimiser remembers of these weights, for when host code has started them anew. */
  forget(weights: readonly Weight[]): void;
  dispose(): Promise<void>;
}

const SCALAR = "scalar/";
const slotPrefix = (weightName: string): string => `slot/${weightName}:`;

function jointNorm(gradients: Tensors): tf.Tensor {
  return tf.sqrt(tf.addN(Object.values(gradients).map((gradient) => tf.sum(tf.square(gradient)))));
}

function mapTensors(tensors: Tensors, map: (tensor: tf.Tensor, name: string) => tf.Tensor): Tensors {
  return Object.fromEntries(Object.entries(tensors).map(([name, tensor]) => [name, map(tensor, name)]));
}

/** A step that lowers any scalar `loss`, plus the penalties that its pass collects. */
export function trainingStep(
  weights: Weights,
  loss: (inputs: Tensors, pass: Pass) => tf.Tensor,
  plan: StepPlan,
  random: Random,
): TrainingStep {
  const { optimizer = adam(), clipNorm, sharpnessRadius } = plan;
  const all = weights.list();
  const trained = all.filter((weight) => weight.settings.trainable !== false && (plan.trains?.(weight) ?? true));
  const noise = new NoiseSource(random);

  /** Weights that the loss does not reach get no gradient, and stay as they are. */
  function differentiate(inputs: Tensors, values: Tensors): { loss: tf.Tensor; gradients: Tensors; updates: Tensors } {
    const pass = new Pass(noise);
    const total = (): tf.Tensor => tf.addN([loss(inputs, pass), ...pass.penalties]);
    const found = withWeights(values, () =>
      valueAndGradients(
        total,
        trained.map(({ name }) => values[name]),
      ),
    );
    const gradients = trained.flatMap(({ name }, i) => (found.gradients[i] ? [[name, found.gradients[i]]] : []));
    if (gradients.length === 0) throw new Error("The loss depends on no trainable weight.");
    return { loss: found.value, gradients: Object.fromEntries(gradients), updates: pass.takeUpdates() };
  }

  /** The gradients at the worst point within the radius, to first order (Foret et al. 2021, equations 2 and 3). */
  function atAscentPoint(inputs: Tensors, values: Tensors, gradients: Tensors, radius: number): Tensors {
    const reach = tf.div(radius, tf.add(jointNorm(gradients), 1e-12));
    const moved = mapTensors(gradients, (gradient, name) => tf.add(values[name], tf.mul(gradient, reach)));
    return differentiate(inputs, { ...values, ...moved }).gradients;
  }

  function clipped(gradients: Tensors, limit: number): Tensors {
    const factor = tf.minimum(1, tf.div(limit, tf.add(jointNorm(gradients), 1e-6)));
    return mapTensors(gradients, (gradient) => tf.mul(gradient, factor));
  }

  const compiled = compile((inputs) => {
    const values = unprefixed(WEIGHT, inputs);
    const scalars = unprefixed(SCALAR, inputs);
    const found = differentiate(inputs, values);
    let { gradients } = found;
    if (sharpnessRadius) gradients = atAscentPoint(inputs, values, gradients, sharpnessRadius);
    if (clipNorm) gradients = clipped(gradients, clipNorm);
    const outputs: Record<string, tf.Tensor> = { loss: found.loss, ...prefixed(WEIGHT, found.updates) };
    for (const { name, settings } of trained.filter(({ name }) => name in gradients)) {
      const slots = Object.fromEntries(optimizer.slots.map((slot) => [slot, inputs[slotPrefix(name) + slot]]));
      const { rateScale = 1, decays = true } = settings;
      const next = optimizer.update({
        value: values[name],
        gradient: gradients[name],
        slots,
        scalars,
        rateScale,
        decays,
      });
      Object.assign(outputs, { [WEIGHT + name]: next.value }, prefixed(slotPrefix(name), next.slots));
    }
    return outputs;
  });

  // One record of inputs serves every step: rebuilding its hundreds of names would show in a small step's time.
  const state: Record<string, NdArray> = { ...weightArrays(all) };
  const weightOf = new Map(all.map((weight) => [WEIGHT + weight.name, weight]));
  let steps = 0;

  function forget(some: readonly Weight[]): void {
    for (const { name, shape, data } of some.filter((weight) => trained.includes(weight))) {
      for (const slot of optimizer.slots)
        state[slotPrefix(name) + slot] = { data: new Float32Array(data.length), shape };
    }
  }
  forget(trained);

  return {
    async run(inputs, learningRate) {
      for (const [name, value] of Object.entries(optimizer.scalars(learningRate, ++steps))) {
        state[SCALAR + name] = { data: Float32Array.of(value), shape: [] };
      }
      const outputs = await compiled.run({ ...state, ...inputs });
      for (const name in outputs) {
        const weight = weightOf.get(name);
        if (weight) weight.data = outputs[name].data;
        else if (name in state) state[name] = outputs[name];
      }
      return outputs.loss.data[0];
    },
    forget,
    dispose: compiled.dispose,
  };
}
