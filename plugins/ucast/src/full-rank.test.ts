import { compile, tf, useBackend } from "@stratacast/engine";
import { errorsAgainst, randomArray, testWeights } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { inverseFactors } from "./cholesky.js";
import { featurePenalty, tokenPenalty } from "./full-rank.js";

const EPSILON = 1e-3;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const table = (rows, columns, at) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => at(i, j)));

async function penaltyOf(penalty, rows) {
  await useBackend();
  const tokens = { data: Float32Array.from(rows.flat()), shape: [1, rows.length, rows[0].length] };
  return (await compile(({ tokens }) => ({ value: penalty(tokens, EPSILON) })).run({ tokens })).value.data[0];
}

/** logdet(V V' / divisor + eps I) by Gaussian elimination, always at full size. */
function plainLogDeterminant(vectors, divisor) {
  const dot = (i, j) => sum(vectors[i].map((value, k) => value * vectors[j][k]));
  const matrix = table(vectors.length, vectors.length, (i, j) => dot(i, j) / divisor + (i === j ? EPSILON : 0));
  for (let i = 0; i < matrix.length; i++)
    for (let below = i + 1; below < matrix.length; below++)
      matrix[below] = matrix[below].map((value, j, row) => value - (matrix[i][j] * row[i]) / matrix[i][i]);
  return sum(matrix.map((row, i) => Math.log(row[i])));
}

function plainFeaturePenalty(x, [windows, tokens, width]) {
  const count = windows * tokens;
  const features = table(width, count, (feature, row) => x[row * width + feature]).map((values) => {
    const centred = values.map((value) => value - sum(values) / count);
    return centred.map((value) => value / (Math.hypot(...centred) / Math.sqrt(count - 1) + EPSILON));
  });
  return -plainLogDeterminant(features, count - 1) / width;
}

function plainTokenPenalty(x, [windows, tokens, width]) {
  const ofWindow = (_, window) => table(tokens, width, (i, j) => x[(window * tokens + i) * width + j]);
  const each = Array.from({ length: windows }, ofWindow).map((rows) => -plainLogDeterminant(rows, width) / tokens);
  return sum(each) / windows;
}

describe("the full-rank loss", () => {
  it("over features is 6.88 for two tokens of width 512, and 0 for one", async () => {
    const rows = table(2, 512, (i, j) => (i ? 5 + j / 100 : -5));
    expect(await penaltyOf(featurePenalty, rows)).toBeCloseTo(-(Math.log(512) + 511 * Math.log(EPSILON)) / 512, 3);
    expect(await penaltyOf(featurePenalty, rows.slice(1))).toBe(0);
  });

  it("over tokens has its closed forms for orthogonal and for identical rows", async () => {
    const orthogonal = table(3, 4, (i, j) => (i === j ? 2 : 0));
    const identical = table(3, 4, () => 1);
    expect(await penaltyOf(tokenPenalty, orthogonal)).toBeCloseTo(-Math.log(1 + EPSILON), 6);
    expect(await penaltyOf(tokenPenalty, identical)).toBeCloseTo(
      -(Math.log(3 + EPSILON) + 2 * Math.log(EPSILON)) / 3,
      5,
    );
  });

  it.each([
    ["features", [2, 2, 7], "compiled"],
    ["features", [3, 4, 5], "compiled"],
    ["features", [3, 4, 5], "cpu"],
    ["tokens", [2, 3, 6], "compiled"],
    ["tokens", [2, 6, 3], "compiled"],
  ])("over %s of %j matches plain loops and their finite differences, on %s", async (kind, shape, backend) => {
    await useBackend({ backend });
    const [penalty, plain] =
      kind === "features" ? [featurePenalty, plainFeaturePenalty] : [tokenPenalty, plainTokenPenalty];
    const layer = (x) => tf.reshape(penalty(x, EPSILON), [1]);
    const errors = await errorsAgainst((x) => [plain(x, shape)], testWeights(), layer, randomArray(shape, 1));
    expect(errors.value).toBeLessThan(1e-4);
    expect(errors.gradient).toBeLessThan(5e-3);
  });

  it("leaves out a matrix that is not positive definite, and keeps the others", () => {
    const [logDeterminants, factors] = inverseFactors(
      { data: Float32Array.of(0, 2, 2, 0, 3, 0, 0, 15), shape: [2, 2, 2] },
      1,
    );
    expect([...logDeterminants]).toEqual([0, Math.fround(Math.log(64))]);
    expect([...factors]).toEqual([0, 0, 0, 0, 0.5, 0, 0, 0.25]);
  });
});
