import { compile, tf, useBackend } from "@stratacast/engine";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { errorsAgainst, randomArray, testWeights } from "../testing.js";
import { depthwiseConv, groupNorm, imageConv, resize, spaceToDepth, upsample } from "./index.js";

const range = (length) => [...Array(length).keys()];
const sum = (length, term) => range(length).reduce((total, i) => total + term(i), 0);
/** Row-major values of [batch, channels, rows, columns]. */
const image = (shape, value) =>
  range(shape[0]).flatMap((b) =>
    range(shape[1]).flatMap((c) => range(shape[2]).flatMap((y) => range(shape[3]).map((x) => value(b, c, y, x)))),
  );
const reader =
  (values, [, channels, rows, columns]) =>
  (b, c, y, x) =>
    Number.isInteger(y) && Number.isInteger(x) && y >= 0 && y < rows && x >= 0 && x < columns
      ? values[((b * channels + c) * rows + y) * columns + x]
      : 0;

async function expectLayer(make, plain, shape) {
  const weights = testWeights();
  const layer = make(weights);
  for (const [index, weight] of weights.list().entries()) weight.data = randomArray(weight.shape, index).data;
  const errors = await errorsAgainst((x, w) => plain(reader(x, shape), w), weights, layer, randomArray(shape, 9));
  expect(errors.value).toBeLessThan(1e-4);
  expect(errors.gradient).toBeLessThan(1e-3);
}

const side = fc.integer({ min: 1, max: 4 });

describe.each(["compiled", "wasm"])("on the %s backend, values and gradients match plain loops", (backend) => {
  it.each([
    { size: 1, stride: 1 },
    { size: 3, stride: 1 },
    { size: 5, stride: 1 },
    { size: 3, stride: 2 },
    { size: 3, stride: 2, transposed: true },
  ])("imageConv %j", async (settings) => {
    await useBackend({ backend });
    const { size, stride, transposed } = settings;
    const half = (size - 1) / 2;
    const source = (place, tap) => (transposed ? (place - tap + half) / stride : place * stride + tap - half);
    const resized = (length) => (transposed ? length * stride : Math.ceil(length / stride));
    const property = fc.asyncProperty(side, side, (rows, columns) =>
      expectLayer(
        (weights) => imageConv(weights, 2, 3, settings),
        (at, { kernel, bias }) =>
          image([2, 3, resized(rows), resized(columns)], (b, o, y, x) => {
            const term = (tap, i) =>
              kernel[(tap * 2 + i) * 3 + o] * at(b, i, source(y, Math.floor(tap / size)), source(x, tap % size));
            return bias[o] + sum(size * size, (tap) => term(tap, 0) + term(tap, 1));
          }),
        [2, 2, rows, columns],
      ),
    );
    await fc.assert(property, { seed: 1, numRuns: 2, examples: [[3, 4]] });
  });

  it.each([1, 3])("depthwiseConv with dilation %i", async (dilation) => {
    await useBackend({ backend });
    const shape = [2, 2, 4, 5];
    await expectLayer(
      (weights) => depthwiseConv(weights, 2, { size: 3, dilation }),
      (at, { kernel, bias }) =>
        image(shape, (b, c, y, x) => {
          const read = (tap) => at(b, c, y + (Math.floor(tap / 3) - 1) * dilation, x + ((tap % 3) - 1) * dilation);
          return bias[c] + sum(9, (tap) => kernel[c * 9 + tap] * read(tap));
        }),
      shape,
    );
  });

  it("groupNorm", async () => {
    await useBackend({ backend });
    const shape = [2, 6, 2, 2];
    await expectLayer(
      (weights) => groupNorm(weights, 6, 2),
      (at, { scale, shift }) =>
        image(shape, (b, c, y, x) => {
          const group = image([1, 3, 2, 2], (_, k, i, j) => at(b, c - (c % 3) + k, i, j));
          const mean = sum(12, (i) => group[i]) / 12;
          const variance = sum(12, (i) => (group[i] - mean) ** 2) / 12;
          return ((at(b, c, y, x) - mean) / Math.sqrt(variance + 1e-5)) * scale[c] + shift[c];
        }),
      shape,
    );
  });

  it("upsample and spaceToDepth", async () => {
    await useBackend({ backend });
    const shape = [2, 2, 2, 4];
    const repeated = (at) => image([2, 2, 4, 8], (b, c, y, x) => at(b, c, y >> 1, x >> 1));
    await expectLayer(() => upsample, repeated, shape);
    const folded = (at) => image([2, 8, 1, 2], (b, c, y, x) => at(b, c >> 2, 2 * y + ((c >> 1) & 1), 2 * x + (c & 1)));
    await expectLayer(() => spaceToDepth, folded, shape);
  });
});

it("resizes as TensorFlow.js's bilinear kernel does with half-pixel centres", async () => {
  await useBackend({ backend: "cpu" });
  const length = fc.integer({ min: 1, max: 9 });
  const property = fc.asyncProperty(length, length, length, length, async (a, b, rows, columns) => {
    const { gap } = await compile(({ x }) => {
      const expected = tf.image.resizeBilinear(tf.expandDims(x, -1), [rows, columns], false, true);
      return { gap: tf.max(tf.abs(tf.sub(resize(x, rows, columns), tf.squeeze(expected, [3])))) };
    }).run({ x: randomArray([2, a, b], 0) });
    expect(gap.data[0]).toBeLessThan(1e-5);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

it("refuses groups that do not divide the width, and a kernel with no centre", () => {
  expect(() => groupNorm(testWeights(), 6, 4)).toThrow("Make it a multiple of 4");
  expect(() => imageConv(testWeights(), 1, 1, { size: 2 })).toThrow("must be odd");
});
