import { tf } from "@stratacast/engine";

/**
 * h[t] = decay[t] h[t - 1] + drive[t] along the first axis, from h = 0, for two tensors of one shape. The gradient
 * is the same recurrence run backwards, which keeps the graph to a few nodes per step.
 */
export function linearScan(decay: tf.Tensor, drive: tf.Tensor): tf.Tensor {
  tf.util.assertShapesMatch(decay.shape, drive.shape, "A scan needs one decay for each driving value.");
  const steps = decay.shape[0];
  const eachStep = (x: tf.Tensor): tf.Tensor[] => tf.split(x, steps);

  return tf.customGrad((decayInput, driveInput, save) => {
    const decays = eachStep(decayInput as tf.Tensor);
    const states = eachStep(driveInput as tf.Tensor);
    for (let t = 1; t < steps; t++) states[t] = tf.add(tf.mul(decays[t], states[t - 1]), states[t]);
    (save as tf.GradSaveFunc)([...decays, ...states]);
    return {
      value: tf.concat(states),
      gradFunc(dy, saved) {
        const adjoints = eachStep(dy);
        for (let t = steps - 1; t > 0; t--) adjoints[t - 1] = tf.add(tf.mul(saved[t], adjoints[t]), adjoints[t - 1]);
        const byDecay = adjoints.map((adjoint, t) =>
          t ? tf.mul(adjoint, saved[steps + t - 1]) : tf.zerosLike(adjoint),
        );
        return [tf.concat(byDecay), tf.concat(adjoints)];
      },
    };
  })(decay, drive);
}
