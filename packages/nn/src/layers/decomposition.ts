import { InputError } from "@stratacast/core";
import { tf } from "@stratacast/engine";
import { constantMatrix } from "./constants.js";
import { project } from "./linear.js";

export interface Decomposed {
  readonly season: tf.Tensor;
  readonly trend: tf.Tensor;
}

/**
 * Splits the last axis into a centred moving average of `size` steps and the rest (Wu et al. 2021). Each end value is
 * repeated as far as the average reaches past it, so both parts have the input's shape.
 */
export function decomposition(size: number): (x: tf.Tensor) => Decomposed {
  if (size % 2 !== 1) {
    throw new InputError(`A moving average of ${size} steps has no centre. Use an odd number, such as ${size + 1}.`);
  }
  const reach = (size - 1) / 2;
  return (x) => {
    const length = x.shape[x.rank - 1];
    const average = constantMatrix(length, length, (source, step) => {
      const first = source === 0 ? step - reach : Math.max(source, step - reach);
      const last = source === length - 1 ? step + reach : Math.min(source, step + reach);
      return Math.max(0, last - first + 1) / size;
    });
    const trend = project(x, average);
    return { season: tf.sub(x, trend), trend };
  };
}

/** Means of `size` steps at a time along the last axis. Steps left over at the end are dropped. */
export function averagePool(x: tf.Tensor, size: number): tf.Tensor {
  const length = x.shape[x.rank - 1];
  const pool = (source: number, step: number): number => (Math.floor(source / size) === step ? 1 / size : 0);
  return project(x, constantMatrix(length, Math.floor(length / size), pool));
}
