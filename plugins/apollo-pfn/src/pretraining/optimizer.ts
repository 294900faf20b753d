// Muon (Jordan et al. 2024) for the layers' matrices and Adam for the rest. The state is plain arrays, so that a
// resumed run goes on exactly where it stopped.
import { type Arrays, compile, type Tensors } from "@stratacast/engine";
import { tf, type Weight } from "@stratacast/nn";

const MOMENTUM = 0.95;
const SECOND_MOMENTUM = 0.99;
const WEIGHT_DECAY = 0.03;

/** [matrices, rows, columns]: five Newton-Schulz steps bring every singular value near 1. */
export function orthogonalize(matrices: tf.Tensor): tf.Tensor {
  let x = tf.mul(matrices, tf.rsqrt(tf.add(tf.sum(tf.square(matrices), [1, 2], true), 1e-20)));
  for (let step = 0; step < 5; step++) {
    const gram = tf.matMul(x, x, false, true);
    x = tf.add(tf.mul(x, 3.4445), tf.matMul(tf.add(tf.mul(gram, -4.775), tf.mul(tf.matMul(gram, gram), 2.0315)), x));
  }
  return x;
}

const average = (old: tf.Tensor, fresh: tf.Tensor, keep: number): tf.Tensor =>
  tf.add(tf.mul(old, keep), tf.mul(fresh, 1 - keep));

export interface ResumableOptimizer {
  readonly moments: Arrays;
  /** Changes the weights and the moments in place. `gradients` are by weight name; `step` counts from 0. */
  update(gradients: Arrays, rate: number, step: number): Promise<void>;
  dispose(): Promise<void>;
}

export function muon(weights: readonly Weight[], saved?: Arrays): ResumableOptimizer {
  const isMatrix = ({ name }: Weight): boolean => name.startsWith("layers/");
  const [matrices, others] = [weights.filter(isMatrix), weights.filter((weight) => !isMatrix(weight))];
  const starting = (prefix: string, some: readonly Weight[]): Arrays =>
    Object.fromEntries(
      some.map(({ name, data, shape }) => [
        prefix + name,
        saved?.[prefix + name] ?? { data: new Float32Array(data.length), shape },
      ]),
    );
  const moments = { ...starting("first/", weights), ...starting("second/", others) };

  const directions = compile((inputs: Tensors) => {
    const outputs: Record<string, tf.Tensor> = {};
    for (const { name } of weights) outputs[`first/${name}`] = average(inputs[`first/${name}`], inputs[name], MOMENTUM);
    const lookAhead = ({ name }: Weight): tf.Tensor => average(outputs[`first/${name}`], inputs[name], MOMENTUM);
    for (const shape of new Set(matrices.map((weight) => `${weight.shape}`))) {
      const group = matrices.filter((weight) => `${weight.shape}` === shape);
      // This factor gives the entries the size of Adam's, so that one learning rate serves both.
      const scale = 0.2 * Math.sqrt(Math.max(...group[0].shape));
      const found = tf.unstack(tf.mul(orthogonalize(tf.stack(group.map(lookAhead))), scale));
      for (const [index, { name }] of group.entries()) outputs[name] = found[index];
    }
    for (const { name } of others) {
      outputs[`second/${name}`] = average(inputs[`second/${name}`], tf.square(inputs[name]), SECOND_MOMENTUM);
      outputs[name] = tf.div(outputs[`first/${name}`], tf.add(tf.sqrt(outputs[`second/${name}`]), 1e-8));
    }
    return outputs;
  });

  return {
    moments,
    async update(gradients, rate, step) {
      const found = await directions.run({ ...gradients, ...moments });
      for (const name in moments) moments[name].data.set(found[name].data);
      const correction = Math.sqrt(1 - SECOND_MOMENTUM ** (step + 1)) / (1 - MOMENTUM ** (step + 1));
      for (const weight of weights) {
        const [kept, size] = isMatrix(weight) ? [1 - rate * WEIGHT_DECAY, rate] : [1, rate * correction];
        const [data, direction] = [weight.data, found[weight.name].data];
        for (let i = 0; i < data.length; i++) data[i] = kept * data[i] - size * direction[i];
      }
    },
    dispose: directions.dispose,
  };
}
