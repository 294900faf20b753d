import { createHash } from "node:crypto";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/** A seeded stream of random numbers, the same on every machine. */
export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
  /** A whole number from 0 to `bound - 1`. */
  integer(bound: number): number;
  /** The numbers 0 to `length - 1`, shuffled. */
  permutation(length: number): Int32Array;
  /** An independent stream that depends on the seed and the labels alone, not on what has been drawn so far. */
  fork(...labels: readonly (string | number)[]): Random;
}

export function createRandom(seed: number): Random {
  return streamFor([seed]);
}

function streamFor(path: readonly (string | number)[]): Random {
  // Hashing the path gives unrelated states to neighbouring seeds and labels.
  const digest = createHash("sha256").update(JSON.stringify(path)).digest();
  const generator = xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => digest.readInt32LE(offset)));
  const uniform = (): number => (generator.next() >>> 0) / 2 ** 32;
  const integer = (bound: number): number => Math.floor(uniform() * bound);
  return {
    uniform,
    integer,
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
    permutation(length) {
      const order = new Int32Array(length);
      for (let i = 0; i < length; i++) {
        const j = integer(i + 1);
        order[i] = order[j];
        order[j] = i;
      }
      return order;
    },
    fork: (...labels) => streamFor([...path, ...labels]),
  };
}
