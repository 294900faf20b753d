// Synthetic grey images to pretrain on. No real data enters them.
import type { Random } from "@stratacast/core";

/** A small picture, row by row, that is stretched to the autoencoder's size. */
export interface Picture {
  readonly rows: number;
  readonly columns: number;
}

const SHARE_OF_TEXTURES = 0.15;

const logUniform = (random: Random, least: number, most: number): number => least * (most / least) ** random.uniform();

/** A first-order autoregression of unit variance that forgets in about `memory` steps. */
function wander(random: Random, memory: number): () => number {
  const kept = Math.exp(-1 / memory);
  const fresh = Math.sqrt(12 * (1 - kept ** 2));
  let value = random.normal();
  return () => {
    value = kept * value + fresh * (random.uniform() - 0.5);
    return value;
  };
}

/** A smooth closed curve of about unit variance, over `rows` places. */
function profile(random: Random, rows: number): Float32Array {
  const decay = 0.3 + 1.7 * random.uniform();
  const curve = new Float32Array(rows);
  for (let harmonic = 1; harmonic <= Math.min(8, rows / 2); harmonic++) {
    const [size, phase] = [random.normal() / harmonic ** decay, 2 * Math.PI * random.uniform()];
    for (let row = 0; row < rows; row++) curve[row] += size * Math.cos((2 * Math.PI * harmonic * row) / rows + phase);
  }
  return curve;
}

/** Horizontal bands whose strength and shape drift, on a wandering level with noise. Time runs down each column. */
function bands(random: Random, { rows, columns }: Picture, pixels: Float32Array): void {
  const sometimes = (chance: number, least: number, most: number): number =>
    random.uniform() < chance ? logUniform(random, least, most) : 0;
  const slow = (): (() => number) => wander(random, logUniform(random, 0.5, 20));
  const [shape, change, strength, blend] = [profile(random, rows), profile(random, rows), slow(), slow()];
  const [contrast, swing, drift] = [sometimes(0.85, 0.3, 2), sometimes(0.8, 0.05, 0.5), sometimes(0.8, 0.05, 0.6)];
  const level = wander(random, rows * logUniform(random, 1, 100));
  const ripple = wander(random, logUniform(random, 0.2, rows));
  const [levelSize, rippleSize] = [sometimes(0.85, 0.1, 3), logUniform(random, 0.05, 1.2)];
  const slope = (sometimes(0.2, 0.3, 3) * random.normal()) / columns;
  for (let column = 0; column < columns; column++) {
    const [gain, mix] = [1 + swing * strength(), drift * blend()];
    for (let row = 0; row < rows; row++) {
      const band = contrast * (gain * shape[row] + mix * change[row]);
      pixels[row * columns + column] =
        band + levelSize * level() + rippleSize * ripple() + slope * (column + row / rows);
    }
  }
}

/** A few plane waves at any angle, some with hard edges. */
function gratings(random: Random, { rows, columns }: Picture, pixels: Float32Array): void {
  for (let waves = 1 + random.integer(3); waves > 0; waves--) {
    const [down, across] = [(8 * random.normal()) / rows, (8 * random.normal()) / columns];
    const [size, phase, sharpness] = [random.normal(), 2 * Math.PI * random.uniform(), logUniform(random, 0.5, 5)];
    for (let i = 0; i < pixels.length; i++) {
      const wave = sharpness * Math.sin(down * Math.floor(i / columns) + across * (i % columns) + phase);
      pixels[i] += (size * wave) / (1 + Math.abs(wave));
    }
  }
}

/** [count, rows, columns] */
export function syntheticImages(random: Random, count: number, picture: Picture): Float32Array {
  const area = picture.rows * picture.columns;
  const data = new Float32Array(count * area);
  for (let image = 0; image < count; image++) {
    const draw = random.uniform() < SHARE_OF_TEXTURES ? gratings : bands;
    draw(random, picture, data.subarray(image * area, (image + 1) * area));
  }
  return data;
}
