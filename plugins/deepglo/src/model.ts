// The weights of DeepGLO, and its sizes for a task.
import { CALENDAR_FEATURES, type Task } from "@stratacast/core";
import { init, type Layer, tf, type Weight, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";
import { fieldOf, type Tcn, tcn } from "./tcn.js";

const MOST_DEFAULT_RANK = 8;

export interface Predictor {
  readonly network: Tcn;
  readonly weights: Weights;
  /** How many steps before the last one a prediction reads, within the lookback. */
  readonly reach: number;
  /**
   * The value that stands for the paper's 0. LeveledInit needs data above its ReLU's corner. The centred form moves
   * the corner down to the data's minimum, not the data up: the same functions and start, but easier to optimise.
   */
  readonly floor: Weight;
}

export interface GlobalModel extends Predictor {
  readonly rank: number;
  /** F, [channels, rank] */
  readonly loadings: Weight;
  /** As `floor` is for the basis series, for the data. */
  readonly dataFloor: Weight;
}

export interface LocalModel extends Predictor {
  /** The seasonal lag, if it has one. */
  readonly lag?: number;
}

export interface Model {
  /** Added to the data, and taken from the forecast. */
  readonly offset: Weight;
  /** T_X and F. */
  readonly global?: GlobalModel;
  /** T_Y. */
  readonly local?: LocalModel;
}

function predictor(weights: Weights, options: Options, lookback: number, inputs: number, width: number): Predictor {
  const { kernelSize, dropout, form } = options;
  const residual = form === "code";
  let layers = options.layers ?? 2;
  while (!options.layers && fieldOf({ layers: layers + 1, kernelSize, residual }) <= lookback) layers++;
  const settings = {
    inputs,
    width,
    layers,
    kernelSize,
    residual,
    dropout,
    leveled: options.leveledInit ? options.initNoise : undefined,
  };
  const floor = weights.add("floor", [], init.constant(0), { trainable: false });
  const rectify: Layer = form === "centred" ? (x) => tf.maximum(x, floor.value) : tf.relu;
  return { network: tcn(weights, settings, rectify), weights, reach: Math.min(fieldOf(settings), lookback) - 1, floor };
}

export function createModel(weights: Weights, options: Options, { lookback, channels, period, calendar }: Task): Model {
  const offset = weights.add("offset", [], init.constant(0), { trainable: false });
  const rank = options.rank ?? Math.min(MOST_DEFAULT_RANK, Math.max(1, Math.floor(channels / 2)));
  const global =
    options.parts === "local"
      ? undefined
      : {
          ...predictor(weights.scope("global"), options, lookback, 1, options.width),
          rank,
          loadings: weights.add("loadings", [channels, rank], init.normal(0.1)),
          dataFloor: weights.add("dataFloor", [], init.constant(0), { trainable: false }),
        };
  if (options.parts === "global") return { offset, global };
  const lag = options.seasonalLag && period && period > 1 && 2 * period <= lookback ? period : undefined;
  const inputs = 1 + (global ? 1 : 0) + (lag ? 1 : 0) + (calendar ? CALENDAR_FEATURES : 0);
  // The oldest step in the field must still find its lagged value within the window.
  const usable = lookback - (lag ? lag - 1 : 0);
  return {
    offset,
    global,
    local: { ...predictor(weights.scope("local"), options, usable, inputs, options.localWidth ?? options.width), lag },
  };
}
