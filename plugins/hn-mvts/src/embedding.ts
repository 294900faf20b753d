// Where the channel embeddings start: the principal components of the channels' training correlations.
import type { Random, RunContext, Segment } from "@stratacast/core";
import { EigenvalueDecomposition, Matrix, QrDecomposition } from "ml-matrix";

/** Beyond this many channels a full eigendecomposition would take longer than it is worth, for a starting point. */
const MOST_EXACT = 256;
const SPARE_DIRECTIONS = 16;
const POWER_STEPS = 4;

/** [channels, size]: the rows of the correlation matrix, as unwhitened scores on their first principal components. */
export function correlationEmbedding(
  segments: readonly Segment[],
  channels: number,
  size: number,
  { random, signal }: Pick<RunContext, "random" | "signal">,
): Float32Array {
  const centred = correlations(segments, channels, signal).center("column");
  const directions = size + SPARE_DIRECTIONS;
  const isExact = channels <= Math.max(MOST_EXACT, directions);
  const reduced = isExact ? centred : centred.mmul(leadingSubspace(centred, directions, random.fork("subspace")));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(reduced.transpose().mmul(reduced), {
    assumeSymmetric: true,
  });
  // The eigenvalues rise, so the first components are the last columns.
  const scores = reduced.mmul(eigenvectorMatrix).flipRows();
  return Float32Array.from(scores.subMatrix(0, channels - 1, 0, size - 1).to1DArray());
}

/** Pearson's coefficients. An absent value counts as its channel's mean; a constant channel correlates with none. */
function correlations(segments: readonly Segment[], channels: number, signal: AbortSignal): Matrix {
  const columns = Array.from({ length: channels }, (_, channel) => unitColumn(segments, channel));
  const matrix = Matrix.eye(channels);
  for (const [i, first] of columns.entries()) {
    signal.throwIfAborted();
    for (let j = 0; j < i; j++) {
      const second = columns[j];
      let sum = 0;
      for (let row = 0; row < first.length; row++) sum += first[row] * second[row];
      matrix.set(i, j, sum).set(j, i, sum);
    }
  }
  return matrix;
}

/** One channel over all segments, centred and scaled to length 1. */
function unitColumn(segments: readonly Segment[], channel: number): Float32Array {
  const column: number[] = [];
  for (const { data, shape } of segments.map(({ values }) => values))
    for (let index = channel; index < data.length; index += shape[1]) column.push(data[index]);
  const present = column.filter((value) => !Number.isNaN(value));
  const mean = present.reduce((sum, value) => sum + value, 0) / present.length;
  const length = Math.sqrt(present.reduce((sum, value) => sum + (value - mean) ** 2, 0));
  return new Float32Array(column.map((value) => (length > 0 && !Number.isNaN(value) ? (value - mean) / length : 0)));
}

/** An orthonormal basis near the leading right singular vectors, by subspace iteration from a random start. */
function leadingSubspace(matrix: Matrix, directions: number, random: Random): Matrix {
  const transposed = matrix.transpose();
  let basis = Matrix.rand(matrix.columns, directions, { random: random.normal });
  for (let step = 0; step < POWER_STEPS; step++)
    basis = new QrDecomposition(transposed.mmul(matrix.mmul(basis))).orthogonalMatrix;
  return basis;
}
