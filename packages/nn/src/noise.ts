import { type Random, sizeOf } from "@stratacast/core";
import { fresh, type tf } from "@stratacast/engine";

const LEAST_OFFSETS = 1 << 17;

/**
 * Seeded noise that changes on every step. Drawing each number anew would cost more than the layer it masks, so a
 * draw is a window at a random offset into a long table of independent values, and nothing is copied.
 */
export class NoiseSource {
  private readonly tables = new Map<string, Float32Array>();

  constructor(private readonly random: Random) {}

  /** 0 with probability `rate`, otherwise 1 / (1 - rate). */
  dropoutMask(shape: readonly number[], rate: number): tf.Tensor {
    return this.draw(`dropout ${rate}`, shape, () => (this.random.uniform() < rate ? 0 : 1 / (1 - rate)));
  }

  /** Uniform values lie strictly between 0 and 1, so their logarithms are finite. */
  sample(shape: readonly number[], distribution: "normal" | "uniform"): tf.Tensor {
    const uniform = (): number => (this.random.integer(2 ** 23) + 0.5) / 2 ** 23;
    return this.draw(distribution, shape, distribution === "normal" ? this.random.normal : uniform);
  }

  private draw(kind: string, shape: readonly number[], next: () => number): tf.Tensor {
    const size = sizeOf(shape);
    return fresh(shape, () => {
      let table = this.tables.get(kind);
      if (!table || table.length < size + LEAST_OFFSETS) {
        table = new Float32Array(size + 2 * LEAST_OFFSETS);
        for (let i = 0; i < table.length; i++) table[i] = next();
        this.tables.set(kind, table);
      }
      const offset = this.random.integer(table.length - size);
      return table.subarray(offset, offset + size);
    });
  }
}
