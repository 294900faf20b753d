// The layers that have no weights, each against a plain loop.
import { compile } from "@stratacast/engine";
import { describe, expect, it } from "vitest";
import {
  amplitudes,
  averagePool,
  decomposition,
  inverseRealDft,
  patches,
  realDft,
  sinusoidalPositions,
  tf,
} from "../index.js";
import { maxDifference, randomArray } from "../testing.js";

const on = (values, compute) =>
  compile(({ x }) => compute(x)).run({ x: { data: Float32Array.from(values), shape: [1, values.length] } });

describe("decomposition", () => {
  it.each([
    [30, 25],
    [4, 25],
    [1, 3],
    [6, 1],
  ])("of %i steps by an average of %i repeats the end values", async (length, size) => {
    const x = [...randomArray([length], 1).data];
    const padded = [...new Array((size - 1) / 2).fill(x[0]), ...x, ...new Array((size - 1) / 2).fill(x.at(-1))];
    const expected = x.map((_, t) => padded.slice(t, t + size).reduce((a, b) => a + b) / size);
    const { trend, season } = await on(x, decomposition(size));
    expect(maxDifference(trend, expected)).toBeLessThan(1e-6);
    expect(
      maxDifference(
        season,
        x.map((value, t) => value - expected[t]),
      ),
    ).toBeLessThan(1e-6);
  });

  it("refuses an even size", () => expect(() => decomposition(24)).toThrow("such as 25"));
});

it("pooling averages whole groups", async () => {
  expect([...(await on([1, 3, 5, 9, 100], (x) => ({ y: averagePool(x, 2) }))).y.data]).toEqual([2, 7]);
});

it.each([
  [{ length: 4, stride: 2, padEnd: 2 }, [1, 2, 3, 4, 3, 4, 5, 5]],
  [{ length: 2, stride: 2 }, [1, 2, 3, 4]],
  [{ length: 7, stride: 1 }, [1, 2, 3, 4, 5, 5, 5]],
])("patches of %j", async (settings, expected) => {
  const { y } = await on([1, 2, 3, 4, 5], (x) => ({ y: patches(x, settings) }));
  expect(y.shape).toEqual([1, expected.length / settings.length, settings.length]);
  expect([...y.data]).toEqual(expected);
});

it("positions pair a sine with a cosine, each pair slower than the last", async () => {
  const { y } = await on([0], (x) => ({ y: tf.add(sinusoidalPositions(3, 4), x) }));
  const expected = [0, 1, 2].flatMap((t) => [Math.sin(t), Math.cos(t), Math.sin(t / 100), Math.cos(t / 100)]);
  expect(maxDifference(y, expected)).toBeLessThan(1e-6);
});

describe("the Fourier transform", () => {
  it("finds the amplitude and phase of each wave", async () => {
    const x = Array.from(
      { length: 8 },
      (_, t) => 1 + 3 * Math.cos((Math.PI * t) / 4) + 4 * Math.sin((Math.PI * t) / 4),
    );
    const found = await on(x, (values) => ({ ...realDft(values), modulus: amplitudes(realDft(values)) }));
    expect(maxDifference(found.real, [8, 12, 0, 0, 0])).toBeLessThan(1e-5);
    expect(maxDifference(found.imaginary, [0, -16, 0, 0, 0])).toBeLessThan(1e-5);
    expect(maxDifference(found.modulus, [8, 20, 0, 0, 0])).toBeLessThan(1e-5);
  });

  it.each([
    [1, false],
    [6, false],
    [7, true],
  ])("of %i steps is undone by its inverse (orthonormal: %s)", async (length, orthonormal) => {
    const { data } = randomArray([length], 2);
    const { y } = await on(data, (x) => ({ y: inverseRealDft(realDft(x, { orthonormal }), length, { orthonormal }) }));
    expect(maxDifference(y, data)).toBeLessThan(1e-5);
  });

  it("takes missing high bins for zero", async () => {
    const { y } = await on([4], (x) => ({ y: inverseRealDft({ real: x, imaginary: x }, 4, { orthonormal: true }) }));
    expect([...y.data]).toEqual([2, 2, 2, 2]);
  });
});
