import { createRandom } from "@stratacast/core";
import { expect, it } from "vitest";
import { compileWithWeights, encoderLayer, tf, Weights } from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

const sum = (values) => values.reduce((a, b) => a + b);
const plus = (a, b) => a.map((value, i) => value + b[i]);

it("an encoder layer equals its equations in plain loops", async () => {
  const weights = new Weights(createRandom(0));
  const layer = encoderLayer(weights, { width: 4, hiddenWidth: 6, heads: 2, dropout: 0.5, activation: tf.relu });
  for (const [seed, weight] of weights.list().entries()) weight.data = randomArray(weight.shape, seed).data;
  const x = randomArray([1, 3, 4], 99);
  const { y } = await compileWithWeights(weights, (inputs, pass) => ({ y: layer(inputs.x, pass) })).run({ x });

  const values = (name) => [...weights.get(name).data];
  const affine = (name, row) =>
    values(`${name}/bias`).map(
      (bias, j, { length }) => bias + sum(row.map((v, i) => v * values(`${name}/kernel`)[i * length + j])),
    );
  const norm = (name, row) => {
    const centred = row.map((v) => v - sum(row) / 4);
    const deviation = Math.sqrt(sum(centred.map((v) => v * v)) / 4 + 1e-5);
    return plus(
      values(`${name}/scale`).map((scale, i) => (scale * centred[i]) / deviation),
      values(`${name}/shift`),
    );
  };
  const tokens = [0, 4, 8].map((start) => [...x.data.subarray(start, start + 4)]);
  const [q, k, v] = ["query", "key", "value"].map((name) => tokens.map((row) => affine(`attention/${name}`, row)));
  const expected = tokens.flatMap((token, t) => {
    const mixed = token.map((_, column) => {
      const first = column - (column % 2);
      const scores = k.map((key) =>
        Math.exp((q[t][first] * key[first] + q[t][first + 1] * key[first + 1]) / Math.SQRT2),
      );
      return sum(scores.map((score, s) => score * v[s][column])) / sum(scores);
    });
    const attended = norm("firstNorm", plus(token, affine("attention/output", mixed)));
    const hidden = affine("feedForward/expand", attended).map((value) => Math.max(0, value));
    return norm("secondNorm", plus(attended, affine("feedForward/contract", hidden)));
  });
  expect(maxDifference(y, expected)).toBeLessThan(1e-4);
});
