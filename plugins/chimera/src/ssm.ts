// The selective two-dimensional state space model, and its closed-loop form. Grids of features are [C, T, B, d].
import { init, type Layer, narrow, standardize, swapAxes, tf, type Weights } from "@stratacast/nn";
import { inverseSoftplus } from "@stratacast/nn/state-space";
import { companionColumn, discretization } from "./discretization.js";
import type { Options } from "./options.js";
import { byDiagonal, fromSweep, type Grid, type Swept, sweep, toSweep } from "./sweep.js";

export type SsmSettings = Pick<Options, "width" | "states" | "bidirectional" | "selective" | "coupled">;

/** The steps dt1 and dt2 at which a model starts. */
export const FIRST_STEP = 0.1;
/** Below this range the step's logarithm could be infinite, and above it the series of the hold would need more terms. */
const STEP_RANGE = [1e-4, 1] as const;

/** From the inputs [D, M, d] of M cells: their transitions, and their rows (C1, C2) as [D, M, 1, 2N]. */
type Select = (input: tf.Tensor) => { readonly transition: tf.Tensor; readonly readout: tf.Tensor };

const directionsOf = ({ bidirectional }: SsmSettings): number => (bidirectional ? 2 : 1);

/** Each direction has its own weights, along their first axis (equations 10 to 14). */
function selectiveSystem(weights: Weights, settings: SsmSettings, firstTimeStep: number): () => Select {
  const { width, states, coupled } = settings;
  const directions = directionsOf(settings);
  const perState = [directions, states];
  // A1 starts with the characteristic polynomial (s + 1)^N.
  const factors = weights.add("factors", [directions, states / 2, 2], (_, index) => inverseSoftplus(index % 2 ? 1 : 2));
  const timeFromVariate = coupled ? weights.add("timeFromVariate", perState, init.constant(0)) : undefined;
  const variateFromTime = coupled ? weights.add("variateFromTime", perState, init.constant(0.1)) : undefined;
  const logRates = weights.add("logRates", perState, (_, index) => Math.log(1 + (index % states)));

  // Equation 21, in the order dt1, dt2, B1, B2, (C1, C2).
  const sizes = [2, states, states, 2 * states];
  const outputs = 2 + 4 * states;
  const stepBiases = [firstTimeStep, FIRST_STEP].map(inverseSoftplus);
  const kernel = settings.selective
    ? weights.add("kernel", [directions, outputs, width], init.fanIn(width))
    : undefined;
  const biasStart: init.Initializer = (random, index) =>
    stepBiases[index % outputs] ?? init.fanIn(kernel ? width : 1)(random, index);
  const bias = weights.add("bias", [directions, outputs, 1], biasStart);

  return () => {
    const transitions = discretization({
      time: companionColumn(tf.softplus(factors.value)),
      timeFromVariate: timeFromVariate?.value,
      variateFromTime: variateFromTime?.value,
      variate: tf.neg(tf.exp(logRates.value)),
    });
    return (input) => {
      const selected = kernel
        ? tf.add(tf.matMul(kernel.value, standardize(input), false, true), bias.value)
        : tf.tile(bias.value, [1, 1, input.shape[1] as number]);
      const [steps, timeInput, variateInput, readout] = tf.split(selected, sizes, 1);
      const [timeStep, variateStep] = tf.split(tf.clipByValue(tf.softplus(steps), ...STEP_RANGE), 2, 1);
      return {
        transition: transitions({ timeStep, variateStep, timeInput, variateInput }),
        readout: tf.expandDims(swapAxes(readout), 2),
      };
    };
  };
}

/** Rows [D, M, 1, 2N] times states [D, M, 2N, d]. */
const read = (rows: tf.Tensor, states: tf.Tensor): tf.Tensor => tf.squeeze(tf.matMul(rows, states), [2]);

/** Sweeps a given grid of inputs from rest. */
function openLoop(select: Select, x: tf.Tensor, settings: SsmSettings): Swept & { grid: Grid; readout: tf.Tensor } {
  const [variates, steps, windows] = x.shape as [number, number, number];
  const grid = { variates, steps, windows };
  const ordered = toSweep(x, grid, directionsOf(settings));
  const { transition, readout } = select(ordered);
  const [transitions, inputs] = [byDiagonal(transition, grid), byDiagonal(ordered, grid)];
  const atRest = tf.zeros([directionsOf(settings), windows, 2 * settings.states, settings.width]);
  const swept = sweep(grid, new Array(variates).fill(atRest), (k) => ({
    transition: transitions[k],
    input: inputs[k],
  }));
  return { ...swept, grid, readout };
}

/** y = C1 h1 + C2 h2, summed over the directions. */
export function ssm2d(weights: Weights, settings: SsmSettings, firstTimeStep: number): Layer {
  const system = selectiveSystem(weights, settings, firstTimeStep);
  return (x) => {
    const { states, grid, readout } = openLoop(system(), x, settings);
    return tf.addN(fromSweep(read(readout, states), grid));
  };
}

export interface Decoded {
  /** y over the steps ahead, [C, ahead, B, d]. */
  readonly future: tf.Tensor;
  /** Per direction, what it would have fed itself at the steps 1 to T - 1 of the input: [C, T - 1, B, d]. */
  readonly guesses: tf.Tensor[];
}

/** Reads a grid, then runs on with u = D1 h1 + D2 h2 as each next input (equations 24 and 25). */
export function closedLoop(weights: Weights, settings: SsmSettings): (x: tf.Tensor, ahead: number) => Decoded {
  const system = selectiveSystem(weights, settings, FIRST_STEP);
  const size = 2 * settings.states;
  const feedback = weights.add("feedback", [directionsOf(settings), 1, 1, size], init.fanIn(size));
  const nextInput = (states: tf.Tensor): tf.Tensor =>
    read(tf.tile(feedback.value, [1, states.shape[1] as number, 1, 1]), states);

  return (x, ahead) => {
    const select = system();
    const past = openLoop(select, x, settings);
    const grid = { ...past.grid, steps: ahead };
    const readouts: tf.Tensor[] = [];
    const { states } = sweep(grid, past.final, (_, earlier) => {
      const input = nextInput(earlier);
      const { transition, readout } = select(input);
      readouts.push(readout);
      return { transition, input };
    });
    const guessed = past.grid.steps - 1;
    return {
      future: tf.addN(fromSweep(read(tf.concat(readouts, 1), states), grid)),
      guesses: guessed ? fromSweep(nextInput(past.states), past.grid).map((u) => narrow(u, 1, 0, guessed)) : [],
    };
  };
}
