import type { Random } from "@stratacast/core";

/** The starting value of the element at `index`, in row-major order. */
export type Initializer = (random: Random, index: number) => number;

export const constant =
  (value: number): Initializer =>
  () =>
    value;

export const uniform =
  (bound: number): Initializer =>
  (random) =>
    (2 * random.uniform() - 1) * bound;

export const normal =
  (deviation: number): Initializer =>
  (random) =>
    random.normal() * deviation;

export const given =
  (values: ArrayLike<number>): Initializer =>
  (_, index) =>
    values[index];

/** PyTorch's start for the weights and the biases of a linear layer. */
export const fanIn = (inputs: number): Initializer => uniform(1 / Math.sqrt(inputs));

/** Keras's start for a kernel, also called Xavier uniform. */
export const glorot = (inputs: number, outputs: number): Initializer => uniform(Math.sqrt(6 / (inputs + outputs)));
