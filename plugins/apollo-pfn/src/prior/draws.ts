// Random numbers and small series for the prior.
import { createRandom, type Random } from "@stratacast/core";

export const between = (random: Random, low: number, high: number): number => low + (high - low) * random.uniform();

export const logUniform = (random: Random, low: number, high: number): number =>
  Math.exp(between(random, Math.log(low), Math.log(high)));

export const oneOf = <Item>(random: Random, items: readonly Item[]): Item => items[random.integer(items.length)];

let table: Float32Array | undefined;

/** Standard normal values, to be read only: a window into one long table, since fresh draws would dominate a step. */
export function normals(random: Random, length: number): Float32Array {
  table ??= Float32Array.from({ length: 2 ** 18 }, createRandom(0).normal);
  const start = random.integer(table.length - length);
  return table.subarray(start, start + length);
}

/** In place, to zero mean and unit variance. A constant series becomes zero. */
export function zScore(series: Float32Array): Float32Array {
  let [sum, squares] = [0, 0];
  for (let t = 0; t < series.length; t++) sum += series[t];
  const mean = sum / series.length;
  for (let t = 0; t < series.length; t++) squares += (series[t] - mean) ** 2;
  const scale = squares > 1e-10 ? Math.sqrt(series.length / squares) : 0;
  for (let t = 0; t < series.length; t++) series[t] = (series[t] - mean) * scale;
  return series;
}

/** In place: `series += factor * term`. */
export function addScaled(series: Float32Array, factor: number, term: Float32Array): Float32Array {
  for (let t = 0; t < series.length; t++) series[t] += factor * term[t];
  return series;
}

/** Standardised AR(1) noise. A third of the draws are random walks. */
export function persistentNoise(random: Random, rows: number): Float32Array {
  const coefficient = random.uniform() < 1 / 3 ? 1 : between(random, 0.5, 1);
  const noise = normals(random, rows).slice();
  for (let t = 1; t < rows; t++) noise[t] += coefficient * noise[t - 1];
  return zScore(noise);
}
