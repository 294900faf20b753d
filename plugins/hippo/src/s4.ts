// The S4 layer (Gu et al., ICLR 2023): each feature is convolved with a learned mix of one system's basis functions.
import { InputError } from "@stratacast/core";
import { init, type Layer, tf, type Weights } from "@stratacast/nn";
import {
  type Basis,
  Complex,
  drawnTogether,
  hippoSystem,
  inverseSoftplus,
  logOfLogUniform,
  longConvolution,
  normalModes,
} from "@stratacast/nn/state-space";
import { s4Kernel } from "./kernel.js";
import { modalReadout } from "./readout.js";

export interface S4Settings {
  readonly basis: Basis | "legs+fout";
  readonly width: number;
  /** N, which is even. */
  readonly states: number;
  /** T, the length of every sequence that the layer will see. */
  readonly steps: number;
  /** dt starts log-uniform between these. */
  readonly minStep: number;
  readonly maxStep: number;
  /** Multiplies the learning rate of Lambda, P, B and dt; 0 freezes them. */
  readonly stateRateScale: number;
}

/** The window bases are undamped in their normal part, and Re Lambda = -exp(w) cannot be zero. */
const LEAST_DAMPING = 1e-4;

/** The kernels, [width, T], of features that share one system. */
function sharedSystem(weights: Weights, basis: Basis, width: number, settings: S4Settings): () => tf.Tensor {
  const { states, steps, minStep, maxStep, stateRateScale } = settings;
  const system = hippoSystem(basis, states);
  const modes = normalModes(system);
  const damping = Math.min(system.damping, -LEAST_DAMPING);
  const pairs = states / 2;

  const slow = { trainable: stateRateScale > 0, rateScale: stateRateScale, decays: false };
  const logDamping = weights.add("logDamping", [pairs], init.constant(Math.log(-damping)), slow);
  const frequencies = weights.add("frequencies", [pairs], init.given(modes.frequencies), slow);
  const lowRankStart = init.given(system.lowRank.flatMap(modes.project));
  const lowRank = weights.add("lowRank", [system.lowRank.length, 2, pairs], lowRankStart, slow);
  const input = weights.add("input", [2, pairs], init.given(modes.project(system.input)), slow);
  const stepStart: init.Initializer = (random) => inverseSoftplus(Math.exp(logOfLogUniform(random, minStep, maxStep)));
  const step = weights.add("step", [width], stepStart, slow);

  const transition = system.transition.map((row, n) => row.with(n, row[n] + damping - system.damping));
  // A standard normal row over the real basis has variance 1/2 in each part of each mode.
  const outputStart = drawnTogether((random) => {
    const rows = Array.from(step.data, (raw) =>
      modalReadout(system.input.map(random.normal), { transition }, modes, Math.log1p(Math.exp(raw)), steps),
    );
    return [...rows.flatMap((row) => row.slice(0, pairs)), ...rows.flatMap((row) => row.slice(pairs))];
  });
  const output = weights.add("output", [2, width, pairs], outputStart);

  return () =>
    s4Kernel(
      {
        eigenvalues: new Complex(tf.neg(tf.exp(logDamping.value)), frequencies.value),
        lowRank: tf.unstack(lowRank.value).map(Complex.fromPair),
        input: Complex.fromPair(input.value),
        output: Complex.fromPair(output.value),
        step: tf.softplus(step.value),
      },
      steps,
    );
}

/** The linear, causal map K * x + D x of [..., T, d]. */
export function s4Layer(weights: Weights, settings: S4Settings): Layer {
  const { basis, width } = settings;
  const bases: Basis[] = basis === "legs+fout" ? ["legs", "fout"] : [basis];
  if (width % bases.length !== 0) {
    throw new InputError(
      `hippo's basis ${basis} gives half the features to each, so width must be even, not ${width}.`,
    );
  }
  const kernels = bases.map((name) => sharedSystem(weights.scope(name), name, width / bases.length, settings));
  const skip = weights.add("skip", [width], init.normal(1));
  return (x) => longConvolution(x, { forward: tf.concat(kernels.map((kernel) => kernel())), skip: skip.value });
}
