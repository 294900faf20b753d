import { createRandom } from "@stratacast/core";
import { valueAndGradients } from "@stratacast/engine";
import { describe, expect, it } from "vitest";
import { compileWithWeights, gru, tf, Weights } from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

const sigmoid = (x) => 1 / (1 + Math.exp(-x));

/** One vector through the linear map of that name. */
function affine(weights, name, x) {
  const [kernel, bias] = ["kernel", "bias"].map((part) => weights.get(`${name}/${part}`).data);
  return Array.from(bias, (start, j) => x.reduce((sum, value, i) => sum + value * kernel[i * bias.length + j], start));
}

describe("gru", () => {
  const [steps, rows, inputs, width] = [4, 2, 3, 5];
  const weights = new Weights(createRandom(0));
  const recur = gru(weights, inputs, width);
  const arrays = { sequence: randomArray([steps, rows, inputs], 1), initial: randomArray([rows, width], 2) };

  function plainStates(initial) {
    let states = [0, 1].map((row) => Array.from(initial).slice(row * width, (row + 1) * width));
    return Array.from({ length: steps }, (_, t) => {
      states = states.map((h, row) => {
        const start = (t * rows + row) * inputs;
        const x = affine(weights, "input", Array.from(arrays.sequence.data.subarray(start, start + inputs)));
        const s = affine(weights, "state", h);
        return h.map((old, j) => {
          const [reset, update] = [j, width + j].map((column) => sigmoid(x[column] + s[column]));
          return (1 - update) * Math.tanh(x[2 * width + j] + reset * s[2 * width + j]) + update * old;
        });
      });
      return states.flat();
    });
  }

  it("equals a plain loop, from a given state and from zero", async () => {
    const { given, zero } = await compileWithWeights(weights, ({ sequence, initial }) => ({
      given: tf.stack(recur(sequence, initial)),
      zero: tf.stack(recur(sequence)),
    })).run(arrays);
    expect(given.shape).toEqual([steps, rows, width]);
    expect(maxDifference(given, plainStates(arrays.initial.data).flat())).toBeLessThan(1e-5);
    expect(maxDifference(zero, plainStates(new Array(rows * width).fill(0)).flat())).toBeLessThan(1e-5);
  });

  it("passes the gradient of its last state back to the first, as finite differences do", async () => {
    const { slopes } = await compileWithWeights(weights, ({ sequence, initial }) => ({
      slopes: valueAndGradients(() => tf.sum(recur(sequence, initial).at(-1)), [initial]).gradients[0],
    })).run(arrays);
    const total = (place, shift) =>
      plainStates(Array.from(arrays.initial.data, (value, i) => (i === place ? value + shift : value)))
        .at(-1)
        .reduce((sum, value) => sum + value);
    const expected = Array.from(slopes.data, (_, place) => (total(place, 1e-5) - total(place, -1e-5)) / 2e-5);
    expect(maxDifference(slopes, expected)).toBeLessThan(1e-5);
  });
});
