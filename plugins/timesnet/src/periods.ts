// Choosing periods, and folding by them. A compiled graph has fixed shapes, so a series is never reshaped by its
// period: it stays flat, and the period decides which steps are each other's neighbours.
import { stopGradient } from "@stratacast/engine";
import { amplitudes, constantMatrix, narrow, realDft, swapAxes, tf, type Wiring } from "@stratacast/nn";

export interface Period {
  /** In steps: [B], or [1] where the batch shares it. */
  readonly length: tf.Tensor;
  /** [B]: each window's own amplitude at that frequency. */
  readonly amplitude: tf.Tensor;
}

/** The period of each frequency but zero. */
function candidatePeriods(steps: number): number[] {
  return Array.from({ length: Math.floor(steps / 2) }, (_, i) => Math.floor(steps / (i + 1)));
}

/** The most places that `steps` take once they are padded to whole rows of any period. */
export function foldedPlaces(steps: number): number {
  return Math.max(...candidatePeriods(steps).map((period) => Math.ceil(steps / period) * period));
}

/** The periods of [B, T, width] with the largest mean amplitude over the features, strongest first. */
export function strongestPeriods(x: tf.Tensor, count: number, sharedByBatch: boolean): Period[] {
  const candidates = candidatePeriods(x.shape[1] as number);
  const spectrum = narrow(tf.mean(amplitudes(realDft(swapAxes(x))), 1), 1, 1, candidates.length); // [B, frequencies]
  let remaining = stopGradient(sharedByBatch ? tf.mean(spectrum, 0, true) : spectrum);
  const places = tf.range(0, candidates.length, 1, "int32");
  return Array.from({ length: Math.min(count, candidates.length) }, () => {
    const chosen = tf.cast(tf.equal(tf.expandDims(tf.argMax(remaining, 1), 1), places), "float32");
    // Amplitudes are not negative, so -1 never wins again.
    remaining = tf.sub(tf.mul(remaining, tf.sub(1, chosen)), chosen);
    return { length: tf.sum(tf.mul(chosen, candidates), 1), amplitude: tf.sum(tf.mul(spectrum, chosen), 1) };
  });
}

/**
 * The wiring of a `size` by `size` convolution with zero padding, over G series laid end to end. Each has
 * `foldedPlaces(steps)` places and is read as rows of its own period, from `periods` [G]. The zeros that complete a
 * last row are part of the picture, and the places after them are joined to nothing.
 */
export function foldedWiring(periods: tf.Tensor, steps: number, size: number): Wiring {
  const [series, places, reach] = [periods.size, foldedPlaces(steps), (size - 1) / 2];
  const period = tf.reshape(periods, [series, 1, 1]);
  const place = constantMatrix(places, 1, (index) => index);
  const down = constantMatrix(1, size * size, (_, tap) => Math.floor(tap / size) - reach);
  const right = constantMatrix(1, size * size, (_, tap) => (tap % size) - reach);
  // The half keeps a whole quotient from being rounded down to the number before it.
  const rowOf = (index: tf.Tensor | number): tf.Tensor => tf.floor(tf.div(tf.add(index, 0.5), period));
  const lastRow = rowOf(steps - 1);
  const ownRow = rowOf(place); // [G, places, 1]

  const row = tf.add(ownRow, down); // [G, places, taps]
  const column = tf.add(tf.sub(place, tf.mul(ownRow, period)), right);
  // Above zero wherever a tap, or the place itself, lies outside the picture.
  const overshoot = [
    tf.sub(tf.maximum(row, ownRow), lastRow),
    tf.neg(tf.minimum(row, column)),
    tf.sub(column, tf.sub(period, 1)),
  ].reduce((most, distance) => tf.maximum(most, distance));
  const start = tf.reshape(
    constantMatrix(series, 1, (index) => index * places),
    [series, 1, 1],
  );
  const source = tf.add(tf.add(start, place), tf.add(tf.mul(down, period), right));
  const none = series * places;
  const table = tf.where(tf.greater(overshoot, 0), tf.scalar(none), source);
  const sources = tf.reshape(tf.cast(table, "int32"), [none, size * size]);
  // A place is read through a tap by the place that it reads through the opposite tap.
  return { sources, readers: tf.reverse(sources, 1) };
}
