// The HiPPO systems (Gu et al., ICLR 2023) and their form as a diagonal plus a low-rank term. Host code, in float64.
import { Matrix, SingularValueDecomposition } from "ml-matrix";

export type Basis = "legs" | "legt" | "fout";

/** x' = A x + B u. */
export interface HippoSystem {
  /** A, [N][N] */
  readonly transition: number[][];
  /** B, [N] */
  readonly input: number[];
  /** [rank][N]: with these vectors p, A + sum p p^T is a skew-symmetric matrix plus `damping` times the identity. */
  readonly lowRank: number[][];
  readonly damping: number;
}

/** LegT and FouT are the halved systems of the paper's experiments, whose window is 2 / dt steps. `size` is even. */
export function hippoSystem(basis: Basis, size: number): HippoSystem {
  const vector = <Entry>(entry: (n: number) => Entry): Entry[] => Array.from({ length: size }, (_, n) => entry(n));
  const matrix = (entry: (n: number, k: number) => number): number[][] => vector((n) => vector((k) => entry(n, k)));
  const r = vector((n) => Math.sqrt(2 * n + 1));
  switch (basis) {
    case "legs":
      return {
        transition: matrix((n, k) => (n > k ? -r[n] * r[k] : n === k ? -(n + 1) : 0)),
        input: r,
        lowRank: [vector((n) => r[n] / Math.SQRT2)],
        damping: -0.5,
      };
    case "legt":
      return {
        transition: matrix((n, k) => (-(n >= k ? 1 : (-1) ** (n - k)) * r[n] * r[k]) / 2),
        input: vector((n) => r[n] / 2),
        lowRank: [1, 0].map((parity) => vector((n) => (n % 2 === parity ? r[n] / Math.SQRT2 : 0))),
        damping: 0,
      };
    case "fout": {
      const input = vector((n): number => (n === 0 ? 1 : n % 2 === 0 ? Math.SQRT2 : 0));
      const rotation = (n: number, k: number): number => (n >> 1 === k >> 1 ? (n - k) * Math.PI * (n >> 1) : 0);
      return {
        transition: matrix((n, k) => rotation(n, k) - input[n] * input[k]),
        input,
        lowRank: [input],
        damping: 0,
      };
    }
  }
}

/** One of each conjugate pair of eigenvectors of a system's normal part: the N / 2 columns of V. */
export interface Modes {
  /** The imaginary parts of the eigenvalues, none above zero. The real parts are the system's `damping`. */
  readonly frequencies: number[];
  /** V^H x for a real x: N / 2 real parts, then N / 2 imaginary parts. */
  project(x: readonly number[]): number[];
}

export function normalModes({ transition, lowRank, damping }: HippoSystem): Modes {
  const size = transition.length;
  const p = new Matrix(lowRank);
  const skew = new Matrix(transition).add(p.transpose().mmul(p)).sub(Matrix.eye(size, size, damping));
  // A skew matrix S has each singular value w twice. With S u = w v, it follows that S (u + i v) = -i w (u + i v).
  const { diagonal, leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(skew);
  const pairs = Array.from({ length: size / 2 }, (_, pair) => {
    const index = 2 * pair;
    // FouT has a pair at zero, for which any two orthogonal null vectors do.
    const isNull = diagonal[index] < 1e-9;
    const v = isNull ? rightSingularVectors.getColumn(index + 1) : leftSingularVectors.getColumn(index);
    return { frequency: -diagonal[index], u: rightSingularVectors.getColumn(index), v };
  });
  const dot = (a: readonly number[], b: readonly number[]): number =>
    a.reduce((sum, value, n) => sum + value * b[n], 0);
  return {
    frequencies: pairs.map(({ frequency }) => frequency),
    project: (x) => [...pairs.map(({ u }) => dot(u, x) / Math.SQRT2), ...pairs.map(({ v }) => -dot(v, x) / Math.SQRT2)],
  };
}
