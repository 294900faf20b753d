// The visual forecaster: a window is folded into an image, and what the autoencoder paints is unfolded into steps.
import { instanceNorm, narrow, type Pass, swapAxes, tf } from "@stratacast/nn";
import { resize } from "@stratacast/nn/image";
import type { Autoencoder, AutoencoderSize } from "./autoencoder.js";
import { CONTRAST, type Folding } from "./folding.js";
import { type Columns, coloured, fromPatches, greyed, patchesIn, toPatches, visibleFirst } from "./patches.js";

/** What the autoencoder makes of one batch of windows, [B, C, L]. Both are in the windows' own units. */
export interface Paintings {
  /** [B, C, horizon], from the whole history. */
  forecast(horizon: number): tf.Tensor;
  /** [B, C, L]: each half of the history, from the other half (equation 4). */
  backcast(): tf.Tensor;
}

export function painter(
  model: Autoencoder,
  size: AutoencoderSize,
  { period, padding, periods, visible, imagePeriods }: Folding,
): (series: tf.Tensor, pass: Pass) => Paintings {
  const { side, patch } = size;
  const pixels = side * patch;

  /** The patch columns that these periods are interpolated from. No other has to be painted. */
  function columnsUnder(first: number, last: number): Columns {
    const centre = (index: number): number => ((index + 0.5) * pixels) / imagePeriods - 0.5;
    const column = (pixel: number): number => Math.floor(Math.min(Math.max(pixel, 0), pixels - 1) / patch);
    return [column(Math.floor(centre(first))), column(Math.ceil(centre(last))) + 1];
  }

  return (series, pass) => {
    const [windows, channels, lookback] = series.shape as number[];
    const { normalized, restore } = instanceNorm(series);
    const flat = tf.reshape(tf.mul(normalized, CONTRAST), [-1, lookback]);
    const padded = padding > 0 ? tf.concat([tf.tile(narrow(flat, 1, 0, 1), [1, padding]), flat], 1) : flat;
    const image = resize(swapAxes(tf.reshape(padded, [-1, periods, period])), pixels, visible * patch);

    /** `steps` steps from `start`, which counts from the history's first, as painted from the columns `shown`. */
    function paint(shown: Columns, start: number, steps: number): tf.Tensor {
      const from = padding + start;
      const read = columnsUnder(Math.floor(from / period), Math.floor((from + steps - 1) / period));
      const order = visibleFirst(patchesIn(shown, side), side);
      const wanted = patchesIn(read, side).map((number) => order.indexOf(number));
      const seen =
        shown[1] > shown[0]
          ? coloured(toPatches(narrow(image, 2, shown[0] * patch, (shown[1] - shown[0]) * patch), size))
          : tf.zeros([windows * channels, 0, 1]);
      const strip = fromPatches(greyed(model(seen, tf.tensor1d(order, "int32"), pass, wanted)), size);
      const whole = tf.pad(strip, [
        [0, 0],
        [0, 0],
        [read[0] * patch, (side - read[1]) * patch],
      ]);
      const unfolded = tf.reshape(swapAxes(resize(whole, period, imagePeriods)), [windows, channels, -1]);
      return restore(tf.div(narrow(unfolded, 2, from, steps), CONTRAST));
    }

    const [middleColumn, middleStep] = [Math.floor(visible / 2), Math.floor(lookback / 2)];
    return {
      forecast: (horizon) => paint([0, visible], lookback, horizon),
      backcast: () =>
        tf.concat(
          [paint([middleColumn, visible], 0, middleStep), paint([0, middleColumn], middleStep, lookback - middleStep)],
          2,
        ),
    };
  };
}
