import { maxDifference, randomArray, testContext } from "@stratacast/nn/testing";
import { correlation, Matrix } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { correlationEmbedding } from "./embedding.js";

const matrixOf = ({ data, shape }) => Matrix.from1DArray(shape[0], shape[1], data);
const segmentOf = (matrix) => ({
  values: { data: Float32Array.from(matrix.to1DArray()), shape: [matrix.rows, matrix.columns] },
});
const embed = (parts, size) => {
  const channels = parts[0].columns;
  return Matrix.from1DArray(channels, size, correlationEmbedding(parts.map(segmentOf), channels, size, testContext()));
};
const distances = (matrix, rows = 5) => {
  const some = matrix.to2DArray().slice(0, rows);
  return some.flatMap((a) => some.map((b) => Math.hypot(...a.map((value, i) => value - b[i]))));
};
/** Channels that are mixes of a few sources. */
const mixed = (rows, sources, channels) =>
  matrixOf(randomArray([rows, sources], 1)).mmul(matrixOf(randomArray([sources, channels], 2)));

describe("the start of the embeddings", () => {
  it("keeps the distances between rows of the correlation matrix, in components of falling variance", () => {
    const values = mixed(60, 8, 5).add(3);
    const embedding = embed([values.subMatrix(0, 19, 0, 4), values.subMatrix(20, 59, 0, 4)], 5);
    expect(maxDifference(distances(embedding), distances(correlation(values)))).toBeLessThan(1e-5);
    const variances = embedding.variance("column");
    expect(variances).toEqual(variances.toSorted((a, b) => b - a));
    expect(maxDifference(embedding.getColumn(4), [0, 0, 0, 0, 0])).toBeLessThan(1e-5);
    expect(embed([values], 2)).toEqual(embed([values], 5).subMatrix(0, 4, 0, 1));
  });

  it("finds the same distances on wide data, where it iterates", () => {
    const values = mixed(40, 4, 300);
    expect(maxDifference(distances(embed([values], 4)), distances(correlation(values)))).toBeLessThan(1e-4);
  });

  it("takes a constant or absent channel to correlate with none, and passes over gaps", () => {
    const gap = Number.NaN;
    const values = new Matrix([1, 2, gap, 4].map((value) => [value, -value, 7, gap]));
    const expected = Matrix.eye(4).set(0, 1, -1).set(1, 0, -1);
    expect(maxDifference(distances(embed([values], 4)), distances(expected))).toBeLessThan(1e-5);
  });
});
