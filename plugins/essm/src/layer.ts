// The linear part of eSSM (Liang and Li 2024): a diagonal multi-input system per head, as a convolution.
import type { Random } from "@stratacast/core";
import { init, type Layer, tf, type Weights } from "@stratacast/nn";
import {
  Complex,
  dampedOscillation,
  drawnTogether,
  hippoSystem,
  logOfLogUniform,
  longConvolution,
  type Modes,
  normalModes,
  projectBlocks,
} from "@stratacast/nn/state-space";

export interface SystemSettings {
  /** d and N, both multiples of the heads. */
  readonly width: number;
  readonly states: number;
  readonly heads: number;
  readonly bidirectional: boolean;
  /** Doubles the output, as if each state came with its conjugate. */
  readonly conjugates: boolean;
  /** dt starts log-uniform between these. */
  readonly minStep: number;
  readonly maxStep: number;
  /** Multiplies the learning rate of Lambda, dt, B and D; 0 freezes them. */
  readonly stateRateScale: number;
}

/** Proposition 1 needs every real part below zero. */
const LARGEST_REAL_PART = -1e-4;

function truncatedNormal(random: Random): number {
  const value = random.normal();
  return Math.abs(value) <= 2 ? value : truncatedNormal(random);
}

/** Re(V^H g) for a complex g of truncated normal parts: how one feature first feeds a head's states. */
function inputRow({ frequencies, project }: Modes, random: Random): number[] {
  const count = frequencies.length;
  const [real, imaginary] = [0, 1].map(() => project(Array.from({ length: 2 * count }, () => truncatedNormal(random))));
  return frequencies.map((_, n) => real[n] - imaginary[count + n]);
}

/** y = C (V * B u) + D u for u [..., T, d], with block-diagonal B and C (equations 9 to 14 and 16). */
export function multiHeadSystem(weights: Weights, settings: SystemSettings): Layer {
  const { width, states, heads, minStep, maxStep, stateRateScale } = settings;
  const [headWidth, headStates] = [width / heads, states / heads];
  const everyHead = (values: number[]): number[] => new Array<number[]>(heads).fill(values).flat();
  // Equation 17, with the opposite sign above the diagonal, is the normal part of LegS.
  const legs = hippoSystem("legs", 2 * headStates);
  const modes = normalModes(legs);

  const slow = { trainable: stateRateScale > 0, rateScale: stateRateScale, decays: false };
  const damping = weights.add("damping", [states], init.constant(legs.damping), slow);
  const frequencies = weights.add("frequencies", [states], init.given(everyHead(modes.frequencies)), slow);
  const logStep = weights.add("logStep", [states], (random) => logOfLogUniform(random, minStep, maxStep), slow);
  const inputStart = drawnTogether((random) =>
    everyHead(Array.from({ length: headWidth }, () => inputRow(modes, random)).flat()),
  );
  const input = weights.add("input", [heads, headWidth, headStates], inputStart, slow);
  const output = weights.add("output", [heads, headStates, headWidth], truncatedNormal, { decays: false });
  const skip = weights.add("skip", [width], init.constant(1), slow);

  return (u) => {
    const eigenvalues = new Complex(tf.minimum(damping.value, LARGEST_REAL_PART), frequencies.value);
    const rate = eigenvalues.scaled(tf.exp(logStep.value));
    const hold = rate.expm1().times(eigenvalues.reciprocal()); // equation 4
    const kernel = dampedOscillation(hold, rate, u.shape[u.rank - 2]); // [N, T]
    const x = longConvolution(projectBlocks(u, input.value), {
      forward: kernel,
      backward: settings.bidirectional ? kernel : undefined,
    }); // [..., T, N]
    return tf.add(projectBlocks(x, tf.mul(output.value, settings.conjugates ? 2 : 1)), tf.mul(u, skip.value));
  };
}
