// Forecasts from a window alone. Every array here is [windows, time, columns], with time counted from its first step.
import type { NdArray } from "@stratacast/core";
import type { Arrays, CompiledFunction, Tensors } from "@stratacast/engine";
import { compileWithWeights, narrow, type Pass, project, swapAxes, tf, type Weights } from "@stratacast/nn";
import { RIDGE, relativeWeight, solveBasis, spectrumOf } from "./absorption.js";
import type { GlobalModel, LocalModel } from "./model.js";
import type { Options } from "./options.js";
import { type Advanced, read, roll } from "./stream.js";
import { asColumns, asSeries, cut, paste, type Span, shifted, spansOver, zeros } from "./timeline.js";

/** Steps that are unrolled into one graph. More would take longer to trace, and fewer would copy the state more often. */
const MOST_UNROLLED = 24;
const MOST_READ = 1024;

const flat = ({ state }: Advanced, predictions: tf.Tensor): Tensors => ({ ...state, predictions });

/** Runs a piece at a time, handing each one's state to the next, and writes the predictions to `into`. */
async function advance(
  piece: CompiledFunction,
  spans: readonly Span[],
  into: NdArray,
  inputs: (span: Span) => Arrays,
  start: Arrays = {},
): Promise<Arrays> {
  let carried = start;
  for (const span of spans) {
    const { predictions, ...state } = await piece.run({ ...carried, ...inputs(span) });
    paste(into, predictions, span.from + 1);
    carried = state;
  }
  return carried;
}

/** The steps that are fed back. The first of the horizon was predicted from the history, and the last feeds nothing. */
const fedBack = (lookback: number, horizon: number, most: number): Span[] =>
  spansOver(horizon - 1, most).map((span) => shifted(span, lookback));

export interface GlobalRollout {
  /** [windows, lookback + horizon, channels]: F T_X(X), one step ahead over the history and then rolled forward. */
  forecast(history: NdArray, horizon: number): Promise<NdArray>;
  /** The same over a known basis, [1, time, rank]. */
  overBasis(basis: NdArray): Promise<NdArray>;
  dispose(): Promise<void>;
}

export function globalRollout(weights: Weights, model: GlobalModel, { alpha, block }: Options): GlobalRollout {
  const { network, rank, loadings, floor, dataFloor } = model;
  const asChannels = (advanced: Advanced): Tensors =>
    flat(advanced, project(asColumns(advanced.predictions, rank), swapAxes(loadings.value)));

  /** The first block has nothing to be forecast from, and is a ridge regression. */
  function absorbed(inputs: Tensors, pass: Pass): tf.Tensor {
    const [system, steps] = [{ ...inputs, loadings: loadings.value }, inputs.values.shape[1] as number];
    if (!inputs.next) return solveBasis(system, inputs.values, 1, RIDGE);
    const later = steps > 1 ? [roll(network, inputs, steps - 1, pass).predictions] : [];
    const prior = asColumns(tf.concat([inputs.next, ...later], 1), rank);
    const [u, v] = [
      relativeWeight(1 - alpha, inputs.values, dataFloor.value),
      relativeWeight(alpha, prior, floor.value),
    ];
    return solveBasis(system, inputs.values, u, v, prior);
  }
  const known = compileWithWeights(weights, (inputs, pass) =>
    asChannels(read(network, inputs, asSeries(inputs.basis ?? absorbed(inputs, pass)), pass)),
  );
  const unknown = compileWithWeights(weights, (inputs, pass) =>
    asChannels(roll(network, inputs, inputs.steps.size, pass)),
  );

  return {
    async forecast(history, horizon) {
      const [windows, lookback, channels] = history.shape;
      const predicted = zeros(windows, lookback + horizon, channels);
      // The blocks end where the history does, so the first may be short.
      const blocks = Array.from({ length: Math.ceil(lookback / block) }, (_, i) => {
        const end = lookback - i * block;
        return { from: Math.max(0, end - block), length: Math.min(block, end) };
      }).reverse();
      const spectrum = spectrumOf(loadings);
      const state = await advance(known, blocks, predicted, (span) => ({ ...spectrum, values: cut(history, span) }));
      await advance(
        unknown,
        fedBack(lookback, horizon, MOST_UNROLLED),
        predicted,
        ({ length }) => ({ steps: zeros(1, length, 1) }),
        state,
      );
      return predicted;
    },
    async overBasis(basis) {
      const predicted = zeros(1, basis.shape[1], loadings.shape[0]);
      await advance(known, spansOver(basis.shape[1] - 1, MOST_READ), predicted, (span) => ({
        basis: cut(basis, span),
      }));
      return predicted;
    },
    async dispose() {
      await Promise.all([known.dispose(), unknown.dispose()]);
    },
  };
}

/** What the local network reads, on one time axis. */
export interface Timelines {
  readonly values: NdArray;
  /** The global model's prediction of each step. */
  readonly global?: NdArray;
  readonly calendar?: NdArray;
}

/** Beside each step of `steps`, the covariates of the step after it, which is the one to be predicted. */
export function covariateArrays(
  { values, global, calendar }: Timelines,
  lag: number | undefined,
  steps: Span,
  columns?: Span,
): Arrays {
  return {
    ...(global && { global: cut(global, shifted(steps, 1), columns) }),
    ...(lag && { lagged: cut(values, shifted(steps, 1 - lag), columns) }),
    ...(calendar && { calendar: cut(calendar, shifted(steps, 1)) }),
  };
}

/** [windows * channels, steps, inputs], from `values` and what `covariateArrays` gives. */
export function localInputs({ values, global, lagged, calendar }: Tensors): tf.Tensor {
  const [windows, steps, channels] = values.shape as number[];
  const columns = [values, global, lagged].filter(Boolean).map(asSeries);
  if (calendar)
    columns.push(tf.reshape(tf.tile(tf.expandDims(calendar, 1), [1, channels, 1, 1]), [windows * channels, steps, -1]));
  return tf.concat(columns, 2);
}

export interface LocalRollout {
  /** Writes the forecast into `values`, after their first `lookback` steps. */
  forecast(timelines: Timelines, lookback: number): Promise<void>;
  dispose(): Promise<void>;
}

export function localRollout(weights: Weights, { network, lag, reach }: LocalModel): LocalRollout {
  const piece = compileWithWeights(weights, (inputs, pass) => {
    const x = localInputs(inputs);
    const [, steps, width] = x.shape as number[];
    const advanced = inputs.next
      ? roll(network, inputs, steps, pass, width > 1 ? narrow(x, 2, 1, width - 1) : undefined)
      : read(network, {}, x, pass);
    return flat(advanced, asColumns(advanced.predictions, inputs.values.shape[2] as number));
  });
  return {
    async forecast(timelines, lookback) {
      const { values } = timelines;
      const inputs = (steps: Span): Arrays => ({
        values: cut(values, steps),
        ...covariateArrays(timelines, lag, steps),
      });
      const { predictions, ...state } = await piece.run(inputs({ from: lookback - reach - 1, length: reach + 1 }));
      paste(values, cut(predictions, { from: reach, length: 1 }), lookback);
      // No piece is longer than the lag, so its lagged values have been forecast before it starts.
      const spans = fedBack(lookback, values.shape[1] - lookback, Math.min(MOST_UNROLLED, lag ?? MOST_UNROLLED));
      await advance(piece, spans, values, inputs, state);
    },
    dispose: piece.dispose,
  };
}
