// The definitions, written as slowly and plainly as possible, and small data to try them on.
import { createRandom } from "@stratacast/core";
import { createScorer, measureDifficulty } from "../src/index.js";

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const times = (length, valueAt) => Array.from({ length }, (_, index) => valueAt(index));
export const variance = (values, centre = mean(values)) => mean(values.map((value) => (value - centre) ** 2));

export function noise(seed, length) {
  const random = createRandom(seed);
  return times(length, () => random.normal());
}

const TAPERS = {
  hann: (angle) => 0.5 - 0.5 * Math.cos(angle),
  hamming: (angle) => 0.54 - 0.46 * Math.cos(angle),
  blackman: (angle) => 0.42 - 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle),
};

/** [segments][bins] of [real, imaginary]. */
function spectra(values, { segment, hop, taper = "hann" }) {
  const centre = mean(values);
  const weights = times(segment, (n) => TAPERS[taper]((2 * Math.PI * n) / segment));
  const norm = Math.sqrt(sum(weights.map((weight) => weight ** 2)));
  return times(Math.floor((values.length - segment) / hop) + 1, (k) =>
    times(Math.floor(segment / 2) + 1, (f) =>
      [Math.cos, Math.sin].map(
        (wave) =>
          sum(weights.map((w, n) => w * (values[k * hop + n] - centre) * wave((-2 * Math.PI * f * n) / segment))) /
          norm,
      ),
    ),
  );
}

/** Per bin, the power of y and its part that is coherent with x. */
export function coherence(x, y, welch) {
  const [xs, ys] = [spectra(x, welch), spectra(y, welch)];
  const pairs = Math.min(xs.length, ys.length);
  return xs[0].map((_, f) => {
    const [sxx, syy] = [xs, ys].map((side) => mean(side.map((bins) => bins[f][0] ** 2 + bins[f][1] ** 2)));
    const paired = times(pairs, (k) => [...xs[xs.length - pairs + k][f], ...ys[k][f]]);
    const real = mean(paired.map(([a, b, c, d]) => a * c + b * d));
    const imaginary = mean(paired.map(([a, b, c, d]) => b * c - a * d));
    return { power: syy, coherent: syy * Math.min(1, (real ** 2 + imaginary ** 2) / (sxx * syy || 1)) };
  });
}

export function scp(x, y, welch) {
  const bins = coherence(x, y, welch);
  const p = sum(bins.map((bin) => bin.coherent)) / sum(bins.map((bin) => bin.power));
  return { p, mseLb: (1 - p) * variance(y) + (mean(y) - mean(x)) ** 2 };
}

/** One series, given as a list per channel, tested from `firstOrigin` to its end. */
export function dataOf(columns, lookback, horizon, { firstOrigin = lookback, period = undefined, ...scale } = {}) {
  const values = Float64Array.from(columns[0].flatMap((_, row) => columns.map((column) => column[row])));
  const windows = columns[0].length - firstOrigin - horizon + 1;
  const unit = { mean: columns.map(() => 0), deviation: columns.map(() => 1) };
  const series = [{ values, trainRows: firstOrigin, firstOrigin, windows, ...unit, ...scale }];
  return { lookback, horizon, period, channels: columns.map((_, channel) => `c${channel}`), series };
}

/** The figures of one history and one future. */
export function measureOne(x, y, settings = {}) {
  const { predictability } = measureDifficulty(dataOf([[...x, ...y]], x.length, y.length), settings);
  return predictability;
}

/** Scores `forecast(origin, step, channel)`, and `quantiles.at(origin, step, channel, level)` if given. */
export function score(data, forecast, { batch = 64, settings = {}, quantiles = undefined } = {}) {
  const { lookback, horizon } = data;
  const width = data.channels.length;
  const scorer = createScorer(data, measureDifficulty(data, settings), quantiles);
  for (const { values, firstOrigin, windows } of data.series) {
    for (let first = 0; first < windows; first += batch) {
      const count = Math.min(batch, windows - first);
      const array = (steps, valueAt, ...more) => ({
        shape: [count, steps, width, ...more],
        data: Float32Array.from(
          times(count, (w) => times(steps, (t) => times(width, (c) => valueAt(firstOrigin + first + w, t, c)))).flat(3),
        ),
      });
      const levels = quantiles?.levels;
      scorer.add(
        array(lookback, (origin, t, c) => values[(origin - lookback + t) * width + c] || 0),
        array(horizon, forecast),
        levels && array(horizon, (...at) => levels.map((level) => quantiles.at(...at, level)), levels.length),
      );
    }
  }
  return scorer.finish();
}
