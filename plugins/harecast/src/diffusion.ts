// The noise schedule, the velocity loss and DDIM sampling (Song et al. 2020).
import { tf } from "@stratacast/nn";

export const DIFFUSION_STEPS = 1000;
const LARGEST_BETA = 0.999;

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

/** Alpha-bar at each step: the share of the variance that is still signal. */
export const SIGNAL_SHARES: readonly number[] = (() => {
  const curve = (step: number): number =>
    (sigmoid(3) - sigmoid((6 * step) / DIFFUSION_STEPS - 3)) / (sigmoid(3) - sigmoid(-3));
  let share = 1;
  return Array.from({ length: DIFFUSION_STEPS }, (_, step) => {
    share *= Math.max(curve(step + 1) / curve(step), 1 - LARGEST_BETA);
    return share;
  });
})();

/** The velocity of `noisy` [B, frames, Y, X] at the steps `step` [B]. */
export type Velocity = (noisy: tf.Tensor, step: tf.Tensor) => tf.Tensor;

/** The squared error of the velocity at each value of `clean`, weighted by alpha-bar. */
export function diffusionErrors(velocity: Velocity, clean: tf.Tensor, noise: tf.Tensor, step: tf.Tensor): tf.Tensor {
  const share = tf.reshape(tf.gather(tf.tensor([...SIGNAL_SHARES]), tf.cast(step, "int32")), [-1, 1, 1, 1]);
  const [signal, spread] = [tf.sqrt(share), tf.sqrt(tf.sub(1, share))];
  const noisy = tf.add(tf.mul(clean, signal), tf.mul(noise, spread));
  const wanted = tf.sub(tf.mul(noise, signal), tf.mul(clean, spread));
  return tf.mul(tf.square(tf.sub(velocity(noisy, step), wanted)), share);
}

/** Takes `noise` to a sample in [-1, 1] through `count` evenly spaced steps, adding no noise on the way (eta = 0). */
export function sample(velocity: Velocity, noise: tf.Tensor, count: number): tf.Tensor {
  let noisy = noise;
  for (let left = count; left > 0; left--) {
    const [step, next] = [left, left - 1].map((place) => Math.floor((place * DIFFUSION_STEPS) / count) - 1);
    const [signal, spread] = [Math.sqrt(SIGNAL_SHARES[step]), Math.sqrt(1 - SIGNAL_SHARES[step])];
    const v = velocity(noisy, tf.fill([noise.shape[0]], step, "float32"));
    const clean = tf.clipByValue(tf.sub(tf.mul(noisy, signal), tf.mul(v, spread)), -1, 1);
    if (next < 0) return clean;
    const implied = tf.div(tf.sub(noisy, tf.mul(clean, signal)), spread);
    noisy = tf.add(tf.mul(clean, Math.sqrt(SIGNAL_SHARES[next])), tf.mul(implied, Math.sqrt(1 - SIGNAL_SHARES[next])));
  }
  return noisy;
}
