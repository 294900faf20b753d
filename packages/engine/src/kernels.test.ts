import { createRandom, sizeOf } from "@stratacast/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile, tf, useBackend, valueAndGradients } from "./index.js";
import { LOWERINGS } from "./trace/kernels.js";

const length = fc.integer({ min: 1, max: 4 });
const shapes = (minLength = 0) => fc.array(length, { minLength, maxLength: 4 });
const withAxis = shapes(1).chain((shape) =>
  fc.record({ shape: fc.constant(shape), axis: fc.integer({ min: -shape.length, max: shape.length - 1 }) }),
);
/** A shape that broadcasts to `shape`: some leading axes dropped, some others of length 1. */
const narrowed = (shape) =>
  fc
    .tuple(fc.nat(shape.length), fc.array(fc.boolean(), { minLength: shape.length, maxLength: shape.length }))
    .map(([dropped, ones]) => shape.map((n, axis) => (ones[axis] ? 1 : n)).slice(dropped));
const pairs = shapes().chain((shape) => fc.tuple(narrowed(shape), narrowed(shape)));
const axesOf = (shape) => shape.map((_, axis) => axis);

const positive = (x) => tf.add(tf.abs(x), 0.5);
const whole = (x, bound) => tf.cast(tf.clipByValue(tf.mul(tf.abs(x), bound), 0, bound - 0.5), "int32");
const one = (f) => shapes().map((shape) => ({ shapes: [shape], f }));
const two = (f) => pairs.map((pair) => ({ shapes: pair, f }));
const along = (f) => withAxis.map(({ shape, axis }) => ({ shapes: [shape], f: (x) => f(x, axis) }));
const reduced = (op) =>
  shapes(1).chain((shape) =>
    fc
      .tuple(fc.option(fc.subarray(axesOf(shape), { minLength: 1 }), { nil: undefined }), fc.boolean())
      .map(([axes, keep]) => ({ shapes: [shape], f: (x) => op(x, axes, keep) })),
  );
const plain = (names, make) => Object.fromEntries(names.split(" ").map((name) => [name, make(tf[name])]));
const noGradient = (cases) => cases.map((c) => ({ ...c, noGradient: true }));
const compared = (op) => noGradient(two((a, b) => op(tf.round(a), tf.round(b))));

const CASES = {
  ...plain("abs atan ceil cos elu erf exp expm1 floor neg relu round sigmoid sign sin softplus square tanh", one),
  ...plain("clone onesLike zerosLike", one),
  ...plain("log log1p reciprocal rsqrt sqrt", (op) => one((x) => op(positive(x)))),
  ...plain("add sub mul maximum minimum squaredDifference", two),
  ...plain("equal notEqual greater greaterEqual less lessEqual", compared),
  ...plain("logicalAnd logicalOr", (op) =>
    noGradient(two((a, b) => op(tf.greater(a, 0), tf.logicalNot(tf.less(b, 0))))),
  ),
  ...plain("sum mean max min", reduced),
  ...plain("argMax argMin", (op) => noGradient(along(op))),
  tan: one((x) => tf.tan(tf.tanh(x))),
  isNaN: noGradient(one((x) => tf.isNaN(tf.sqrt(x)))),
  step: one((x) => tf.step(x, 0.3)),
  leakyRelu: one((x) => tf.leakyRelu(x, 0.1)),
  clipByValue: one((x) => tf.clipByValue(x, -0.4, 0.7)),
  cast: noGradient(one((x) => tf.add(tf.cast(tf.mul(x, 3), "int32"), tf.cast(tf.greater(x, 0), "int32")))),
  fill: one((x) => tf.mul(x, tf.fill(x.shape, 2.5))),
  addN: one((x) => tf.addN([x, tf.square(x), tf.sin(x)])),
  div: two((a, b) => tf.div(a, positive(b))),
  pow: two((a, b) => tf.add(tf.pow(positive(a), b), tf.pow(a, 2))),
  where: two((a, b) => tf.where(tf.greater(a, b), tf.sin(a), b)),
  "where of booleans": noGradient(two((a, b) => tf.where(tf.greater(a, b), tf.less(a, 0), tf.less(b, 0)))),
  conv2d: noGradient(
    fc.tuple(length, length, fc.constantFrom("same", "valid"), fc.boolean()).map(([size, step, pad, dilated]) => ({
      shapes: [
        [2, 13, 14, 3],
        [size, 2, 3, 2],
      ],
      f: (x, kernel) => tf.conv2d(x, kernel, dilated ? 1 : step, pad, "NHWC", dilated ? step : 1),
    })),
  ),
  softmax: along((x) => tf.softmax(x)),
  logSoftmax: along((x) => tf.logSoftmax(x)),
  cumsum: fc
    .tuple(fc.boolean(), fc.boolean())
    .chain((flags) => along((x, axis) => tf.cumsum(x, (axis + x.rank) % x.rank, ...flags))),
  matMul: fc
    .tuple(
      fc.array(length, { maxLength: 2 }),
      length,
      length,
      length,
      fc.boolean(),
      fc.boolean(),
      fc.boolean(),
      fc.nat(2),
    )
    .map(([batch, m, k, n, transposeA, transposeB, explicit, lone]) => ({
      shapes: [
        [...(lone === 1 ? [] : batch), ...(transposeA ? [k, m] : [m, k])],
        [...(lone === 2 ? [] : batch), ...(transposeB ? [n, k] : [k, n])],
      ],
      f(a, b) {
        const swap = (x, wanted) =>
          wanted ? tf.transpose(x, [...axesOf(x.shape).slice(0, -2), x.rank - 1, x.rank - 2]) : x;
        return explicit ? tf.matMul(swap(a, transposeA), swap(b, transposeB)) : tf.matMul(a, b, transposeA, transposeB);
      },
    })),
  reshape: one((x) => tf.reshape(tf.reshape(x, [-1]), [1, ...x.shape.toReversed()])),
  expandDims: along(tf.expandDims),
  transpose: shapes(1).chain((shape) => {
    const order = fc.shuffledSubarray(axesOf(shape), { minLength: shape.length });
    return fc.tuple(order, order).map(([p, q]) => ({ shapes: [shape], f: (x) => tf.transpose(tf.transpose(x, p), q) }));
  }),
  tile: shapes(1).chain((shape) =>
    fc
      .tuple(...shape.map(() => fc.integer({ min: 1, max: 3 })))
      .map((reps) => ({ shapes: [shape], f: (x) => tf.tile(x, reps) })),
  ),
  broadcastTo: shapes(1).chain((shape) =>
    narrowed(shape).map((from) => ({ shapes: [from], f: (x) => tf.broadcastTo(x, shape) })),
  ),
  reverse: along(tf.reverse),
  pad: shapes(1).chain((shape) =>
    fc
      .tuple(...shape.map(() => fc.tuple(fc.nat(2), fc.nat(2))))
      .map((widths) => ({ shapes: [shape], f: (x) => tf.pad(x, widths, 0.5) })),
  ),
  slice: shapes(1).chain((shape) =>
    fc.tuple(...shape.map((n) => fc.nat(n - 1))).map((begin) => ({
      shapes: [shape],
      f: (x) =>
        tf.slice(
          x,
          begin,
          shape.map((n, axis) => Math.ceil((n - begin[axis]) / 2)),
        ),
    })),
  ),
  "concat and split": along((x, axis) => {
    const n = x.shape.at(axis);
    return tf.mul(...tf.split(tf.concat([x, tf.sin(x), tf.cos(x)], axis), [n, n, n], axis).slice(1));
  }),
  "stack and unstack": along((x, given) => {
    const axis = (given + x.rank) % x.rank;
    return tf.stack(tf.unstack(x, axis).reverse(), axis);
  }),
  gather: withAxis.chain(({ shape, axis }) =>
    fc
      .array(fc.nat(shape.at(axis) - 1), { minLength: 4, maxLength: 4 })
      .map((picks) => ({ shapes: [shape], f: (x) => tf.gather(x, tf.tensor(picks, [2, 2], "int32"), axis) })),
  ),
  oneHot: noGradient(along((x) => tf.oneHot(whole(x, 3), 3, 2, -1))),
  "chains that simplify": two((a, b) => {
    const spread = tf.mul(tf.div(tf.mul(3, a), 7), tf.ones(b.shape));
    const negated = tf.sub(tf.add(tf.neg(spread), b), tf.neg(tf.neg(tf.neg(b))));
    return tf.add(tf.sum(tf.neg(negated)), tf.add(tf.exp(spread), tf.zeros(a.shape)));
  }),
};

function randomInputs(shapeList, seed) {
  const random = createRandom(seed);
  return Object.fromEntries(
    shapeList.map((shape, i) => [
      `x${i}`,
      { shape, data: Float32Array.from({ length: sizeOf(shape) }, random.normal) },
    ]),
  );
}

/** Each output element gets its own weight, so that a misplaced gradient shows. */
function weightedSum(y) {
  return tf.sum(
    tf.mul(
      y,
      tf.tensor(
        Float32Array.from({ length: y.size }, (_, i) => Math.cos(i + 1)),
        y.shape,
      ),
    ),
  );
}

async function evaluate(backend, { f, noGradient }, inputs) {
  await useBackend({ backend });
  const compiled = compile((tensors) => {
    const xs = Object.values(tensors);
    const { gradients } = noGradient ? { gradients: [] } : valueAndGradients(() => weightedSum(f(...xs)), xs);
    return { value: f(...xs), ...Object.fromEntries(gradients.map((g, i) => [`x${i}`, g])) };
  });
  const outputs = await compiled.run(inputs);
  await compiled.dispose();
  return outputs;
}

function expectSame(actual, expected) {
  expect(Object.keys(actual)).toEqual(Object.keys(expected));
  for (const [name, { data, shape }] of Object.entries(expected)) {
    expect(actual[name].shape).toEqual(shape);
    const worst = data.reduce(
      (most, value, i) => Math.max(most, Math.abs(value - actual[name].data[i]) / (1 + Math.abs(value))),
      0,
    );
    expect(worst, name).toBeLessThan(2e-5);
  }
}

describe("compiled kernels", () => {
  const lowered = new Set();
  for (const [name, lower] of Object.entries(LOWERINGS)) {
    LOWERINGS[name] = (...parameters) => {
      lowered.add(name);
      return lower(...parameters);
    };
  }

  it.each(Object.keys(CASES))("%s and its gradient agree with the cpu backend", async (name) => {
    const property = fc.asyncProperty(CASES[name], fc.nat(), async (example, seed) => {
      const inputs = randomInputs(example.shapes, seed);
      expectSame(await evaluate("compiled", example, inputs), await evaluate("cpu", example, inputs));
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it("are all reached by the cases above", () => {
    expect(Object.keys(LOWERINGS).filter((name) => !lowered.has(name))).toEqual([]);
  });

  it("keep the digits of expm1 and log1p near zero", async () => {
    await useBackend({ backend: "compiled" });
    const { up, down } = await compile(({ x }) => ({ up: tf.expm1(x), down: tf.log1p(x) })).run({
      x: { data: Float32Array.of(1e-9, -3e-5), shape: [2] },
    });
    [1e-9, -3e-5].forEach((x, i) => {
      expect(up.data[i] / Math.expm1(x)).toBeCloseTo(1, 5);
      expect(down.data[i] / Math.log1p(x)).toBeCloseTo(1, 5);
    });
  });
});

// Both backends share these gradients, so they need a reference of their own. All four are linear in each input.
describe("mended gradients", () => {
  it.each(["matMul", "cumsum", "tile", "gather"])("of %s agree with finite differences", async (name) => {
    await useBackend({ backend: "cpu" });
    const property = fc.asyncProperty(CASES[name], fc.nat(), async (example, seed) => {
      const inputs = randomInputs(example.shapes, seed);
      const gradients = await evaluate("cpu", example, inputs);
      const total = compile((tensors) => ({ sum: weightedSum(example.f(...Object.values(tensors))) }));
      const before = (await total.run(inputs)).sum.data[0];
      for (const [input, { data, shape }] of Object.entries(inputs)) {
        const place = seed % data.length;
        const after = await total.run({ ...inputs, [input]: { data: data.with(place, data[place] + 1), shape } });
        expect(gradients[input].data[place]).toBeCloseTo(after.sum.data[0] - before, 3);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});
