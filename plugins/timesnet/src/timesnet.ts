// TimesNet (Wu et al., ICLR 2023), as Time-Series-Library builds and trains it, but with periods chosen per window
// for a forecast: later windows of a test batch hold the answers to earlier ones.
import {
  calendarEmbedding,
  gelu,
  halving,
  instanceNorm,
  layerNorm,
  linear,
  type Network,
  type NetworkSetup,
  narrow,
  type PassLayer,
  sinusoidalPositions,
  swapAxes,
  tf,
  valueEmbedding,
  type Weights,
} from "@stratacast/nn";
import { inception, widestKernel } from "./inception.js";
import type { Options } from "./options.js";
import { foldedPlaces, foldedWiring, strongestPeriods } from "./periods.js";

/** TimesBlock, over [B, T, width]. */
export function timesBlock(weights: Weights, options: Options, index: number): PassLayer {
  const { width, hiddenWidth, kernels } = options;
  const expand = inception(weights.scope("expand"), width, hiddenWidth, kernels);
  const contract = inception(weights.scope("contract"), hiddenWidth, width, kernels);

  return (x, pass) => {
    const [windows, steps] = x.shape as number[];
    const places = foldedPlaces(steps);
    const periods = strongestPeriods(x, options.periods, pass.training && options.trainingPeriods === "batch");
    const padded = tf.pad(x, [
      [0, 0],
      [0, places - steps],
      [0, 0],
    ]);
    const variations = periods.map(({ length }) => {
      const wiring = foldedWiring(length, steps, widestKernel(kernels));
      // Windows with periods of their own lie end to end, under one wiring.
      const series = tf.reshape(padded, [-1, length.size * places, width]);
      const convolved = contract(gelu(expand(series, wiring)), wiring);
      return narrow(tf.reshape(convolved, [windows, places, width]), 1, 0, steps);
    });
    const shares = tf.softmax(
      tf.stack(
        periods.map(({ amplitude }) => amplitude),
        1,
      ),
    ); // [B, periods]
    pass.note(
      `periods${index}`,
      tf.stack(
        periods.map(({ length }) => length),
        1,
      ),
    );
    pass.note(`shares${index}`, shares);
    const weighted = variations.map((variation, i) => tf.mul(variation, tf.expandDims(narrow(shares, 1, i, 1), 2)));
    return tf.addN([x, ...weighted]);
  };
}

export function timesnet({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { width, dropout, epochs, patience, batchSize, learningRate } = options;
  const embedValues = valueEmbedding(weights.scope("values"), channels, width);
  const embedCalendar = task.calendar && options.calendar && calendarEmbedding(weights.scope("calendar"), width);
  const extend = linear(weights.scope("extend"), lookback, lookback + horizon);
  const blocks = Array.from({ length: options.layers }, (_, i) => timesBlock(weights.scope(`block${i}`), options, i));
  const sharedNorm = layerNorm(weights.scope("norm"), width);
  const toChannels = linear(weights.scope("projection"), width, channels);
  // The input of each block, named for what made it.
  const cutPoints = blocks.map((_, i) => (i === 0 ? "embedding" : `block${i - 1}`));

  return {
    forward({ history, calendar }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history));
      let embedded = tf.add(embedValues(swapAxes(normalized)), sinusoidalPositions(lookback, width)); // [B, L, width]
      if (calendar && embedCalendar) embedded = tf.add(embedded, embedCalendar(calendar));
      let steps = swapAxes(extend(swapAxes(pass.dropout(embedded, dropout)))); // [B, L + H, width]
      for (const [i, block] of blocks.entries()) steps = sharedNorm(block(pass.cut(cutPoints[i], steps), pass));
      const forecast = toChannels(narrow(steps, 1, lookback, horizon)); // [B, H, C]
      return { point: swapAxes(restore(swapAxes(forecast))) };
    },
    cutPoints,
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
