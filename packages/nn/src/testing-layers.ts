// Checks a layer against the same mathematics written as plain float64 loops.
import { createRandom, type NdArray } from "@stratacast/core";
import { tf, valueAndGradients } from "@stratacast/engine";
import { compileWithWeights } from "./evaluation.js";
import type { PassLayer } from "./layers/linear.js";
import { Weights } from "./weights.js";

export function testWeights(seed: number = 0): Weights {
  return new Weights(createRandom(seed));
}

/** A layer's result on one input, outside training. */
export async function runLayer(weights: Weights, layer: PassLayer, input: NdArray): Promise<NdArray> {
  const compiled = compileWithWeights(weights, ({ x }, pass) => ({ y: layer(x, pass) }));
  const { y } = await compiled.run({ x: input });
  await compiled.dispose();
  return y;
}

/** Gives a layer's result in row-major order, from its input and its weights by name, in the same order. */
export type PlainLayer = (x: readonly number[], weights: Readonly<Record<string, readonly number[]>>) => number[];

const NUDGE = 1e-6;

function relativeError(found: ArrayLike<number>, expected: readonly number[]): number {
  if (found.length !== expected.length)
    throw new Error(`Cannot compare ${found.length} values with ${expected.length}.`);
  const largest = (values: readonly number[]): number => values.reduce((most, v) => Math.max(most, Math.abs(v)), 0);
  return largest(expected.map((value, i) => value - found[i])) / Math.max(largest(expected), 1e-3);
}

/**
 * How far a layer is from `plain`, relative to the largest expected entry: in its result, and in the worst of its
 * gradients for the input and each trainable weight. The expected gradients are central differences of `plain`.
 */
export async function errorsAgainst(
  plain: PlainLayer,
  weights: Weights,
  layer: PassLayer,
  input: NdArray,
): Promise<{ readonly value: number; readonly gradient: number }> {
  const x = Array.from(input.data);
  const values = Object.fromEntries(weights.list().map(({ name, data }) => [name, Array.from(data)]));
  const expected = plain(x, values);
  // The gradients are those of one random mix of the results.
  const mix = Float32Array.from(expected, createRandom(1).normal);
  const trainable = weights.list().filter(({ settings }) => settings.trainable !== false);

  const compiled = compileWithWeights(weights, (tensors, pass) => {
    const sources = [tensors.x, ...trainable.map((weight) => weight.value)];
    const mixed = (): tf.Tensor => tf.sum(tf.mul(tf.reshape(layer(tensors.x, pass), [-1]), tf.tensor(mix)));
    const { gradients } = valueAndGradients(mixed, sources);
    const found = sources.map((source, place) => [place, gradients[place] ?? tf.zerosLike(source)]);
    return { y: layer(tensors.x, pass), ...Object.fromEntries(found) };
  });
  const found = await compiled.run({ x: input });
  await compiled.dispose();

  const differences = (source: number[]): number[] =>
    source.map((value, i) => {
      const [above, below] = [NUDGE, -NUDGE].map((nudge) => {
        source[i] = value + nudge;
        return plain(x, values).reduce((sum, y, k) => sum + y * mix[k], 0);
      });
      source[i] = value;
      return (above - below) / (2 * NUDGE);
    });
  const sources = [x, ...trainable.map(({ name }) => values[name])];
  return {
    value: relativeError(found.y.data, expected),
    gradient: Math.max(...sources.map((source, place) => relativeError(found[place].data, differences(source)))),
  };
}
