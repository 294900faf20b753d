// TimeMixer (Wang et al., ICLR 2024) with independent channels, as Time-Series-Library builds and trains it.
import {
  averagePool,
  calendarEmbedding,
  halving,
  head,
  init,
  type Network,
  type NetworkSetup,
  revIn,
  swapAxes,
  tf,
  valueEmbedding,
} from "@stratacast/nn";
import { mixingBlock } from "./mixing.js";
import type { Options } from "./options.js";

export function timemixer({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { width, dropout, epochs, patience, batchSize, learningRate } = options;
  const scaleCount = Math.min(options.scales, Math.floor(Math.log2(lookback)) + 1);
  const lengths = Array.from({ length: scaleCount }, (_, scale) => Math.floor(lookback / 2 ** scale));

  const normalizers = lengths.map((_, scale) => revIn(weights.scope(`revin${scale}`), channels));
  const embedValues = valueEmbedding(weights.scope("values"), 1, width);
  const embedCalendar = task.calendar && options.calendar && calendarEmbedding(weights.scope("calendar"), width);
  const blocks = Array.from({ length: options.layers }, (_, i) =>
    mixingBlock(weights.scope(`block${i}`), lengths, options),
  );
  const heads = lengths.map((length, scale) => head(weights.scope(`head${scale}`), length, horizon));
  const featureWeights = weights.add("projection/kernel", [width, 1], init.fanIn(width));
  const offset = weights.add("projection/bias", [1], init.fanIn(width));

  /** [B, C, T] -> [B * C, width, T] */
  function embed(values: tf.Tensor, calendar: tf.Tensor | undefined, scale: number): tf.Tensor {
    const length = lengths[scale];
    let features = embedValues(tf.reshape(values, [-1, length, 1]));
    if (calendar && embedCalendar) {
      const rows = tf.gather(
        calendar,
        Array.from({ length }, (_, step) => step * 2 ** scale),
        1,
      );
      // Every channel of a window gets that window's calendar.
      const byWindow = tf.reshape(features, [-1, channels, length * width]);
      features = tf.add(byWindow, tf.reshape(embedCalendar(rows), [-1, 1, length * width]));
    }
    return swapAxes(tf.reshape(features, [-1, length, width]));
  }

  /**
   * [B * C, width, T] -> [B, C, H]. The paper forecasts every feature and then weighs the forecasts. Both maps are
   * affine, so weighing first gives the same for a `width`th of the work, once the head's bias is weighed too.
   */
  function forecastFrom(features: tf.Tensor, scale: number): tf.Tensor {
    const shape = [channels, lengths[scale]];
    const weighed = tf.reshape(tf.sum(tf.mul(features, featureWeights.value), 1), [-1, ...shape]);
    const bias = heads[scale].apply(tf.zeros([1, ...shape]));
    const restOfBias = tf.mul(bias, tf.sub(tf.sum(featureWeights.value), 1));
    return tf.add(heads[scale].apply(weighed), tf.add(restOfBias, offset.value));
  }

  return {
    forward({ history, calendar }, pass) {
      const series = swapAxes(history); // [B, C, L]
      const inputs = normalizers.map((normalize, scale) => normalize(scale ? averagePool(series, 2 ** scale) : series));
      let scales = inputs.map(({ normalized }, scale) => pass.dropout(embed(normalized, calendar, scale), dropout));
      for (const block of blocks) scales = block(scales, pass);
      const forecasts = scales.map(forecastFrom);
      pass.note("scaleForecasts", tf.stack(forecasts, 1));
      return { point: swapAxes(inputs[0].restore(tf.addN(forecasts))) };
    },
    heads,
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
