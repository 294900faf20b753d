import { createRandom, InputError } from "@stratacast/core";
import { beforeEach, describe, expect, it } from "vitest";
import { compile, fresh, onHost, stopGradient, tf, useBackend, valueAndGradients } from "./index.js";

const vector = (...values) => ({ data: Float32Array.from(values), shape: [values.length] });

describe("a compiled function", () => {
  beforeEach(() => useBackend());

  it("is traced once per set of input shapes", async () => {
    let traces = 0;
    const double = compile(({ x }) => {
      traces++;
      return { y: tf.mul(x, 2) };
    });
    expect((await double.run({ x: vector(1, 2) })).y).toEqual(vector(2, 4));
    expect((await double.run({ x: vector(3, 4) })).y).toEqual(vector(6, 8));
    expect(traces).toBe(1);
    expect((await double.run({ x: vector(5) })).y).toEqual(vector(10));
    expect(traces).toBe(2);
  });

  it("can return an input, a constant, and one result twice", async () => {
    const x = { data: Float32Array.of(9, 1, 2).subarray(1), shape: [2] };
    const outputs = await compile(({ x }) => ({ x, c: tf.tensor([4, 5]), a: tf.square(x), b: tf.square(x) })).run({
      x,
      idle: x,
    });
    expect(outputs).toEqual({ x: vector(1, 2), c: vector(4, 5), a: vector(1, 4), b: vector(1, 4) });
  });

  it("gets new values from fresh() on every call, the same as on an eager backend", async () => {
    const draws = async (backend) => {
      await useBackend({ backend });
      const random = createRandom(3);
      const noise = () => fresh([2], () => Float32Array.of(random.uniform(), random.uniform()));
      const noisy = compile(({ x }) => {
        noise();
        return { y: tf.add(x, noise()) };
      });
      return [await noisy.run({ x: vector(0, 0) }), await noisy.run({ x: vector(0, 0) })];
    };
    const [first, second] = await draws("compiled");
    expect(first).not.toEqual(second);
    expect([first, second]).toEqual(await draws("cpu"));
  });

  it.each([
    ["reads a tensor", (x) => tf.scalar(x.dataSync()[0]), /no values to read/],
    ["uses an unsupported kernel", (x) => tf.topk(x, 1).values, /kernel TopK cannot be compiled/],
    ["draws from tf.randomUniform", (x) => tf.add(x, tf.randomUniform([2])), /tf.randomUniform would give the same/],
  ])("that %s says so, and leaks nothing", async (_, f, message) => {
    const before = tf.memory().numTensors;
    await expect(compile(({ x }) => ({ y: f(x) })).run({ x: vector(1, 2) })).rejects.toThrow(message);
    expect(tf.memory().numTensors).toBe(before);
    expect(tf.add(1, 2).arraySync()).toBe(3);
  });

  it("passes no gradient through stopGradient", async () => {
    const outputs = await compile(({ x, z }) => {
      const { gradients } = valueAndGradients(() => tf.sum(tf.mul(x, stopGradient(tf.add(x, z)))), [x, z]);
      expect(gradients[1]).toBeUndefined();
      return { dx: gradients[0] };
    }).run({ x: vector(1, 2), z: vector(10, 20) });
    expect(outputs.dx).toEqual(vector(11, 22));
  });
});

describe("useBackend", () => {
  it.each(["wasm", "cpu", "compiled"])("runs on %s when asked", async (backend) => {
    expect(await useBackend({ backend })).toBe(backend);
    expect(tf.getBackend()).toBe(backend);
    expect((await compile(({ x }) => ({ y: tf.neg(x) })).run({ x: vector(1) })).y).toEqual(vector(-1));
  });

  it("says how to add tfjs-node-gpu where it is missing", async () => {
    const refusal = useBackend({ backend: "tensorflow" });
    await expect(refusal).rejects.toThrow(InputError);
    await expect(refusal).rejects.toThrow(/not installed.*pnpm add .*@tensorflow\/tfjs-node-gpu@4\.22\.0/);
  });
});

describe.each(["compiled", "cpu"])("host code inside a function, on the %s backend", (backend) => {
  beforeEach(() => useBackend({ backend }));
  const sorted = (x) => onHost(x, [x.shape], ({ data }) => [data.toSorted()])[0];

  it("may depend on earlier host code, and sees the same fresh values as the rest", async () => {
    let calls = 0;
    const compiled = compile(({ x }) => {
      const shifted = tf.add(
        x,
        fresh([], () => Float32Array.of(10 * ++calls)),
      );
      return { y: tf.add(sorted(tf.neg(sorted(shifted))), shifted), z: sorted(x) };
    });
    expect(await compiled.run({ x: vector(3, 1, 2) })).toEqual({ y: vector(0, -1, 1), z: vector(1, 2, 3) });
    expect(await compiled.run({ x: vector(0, 5, 1) })).toEqual({ y: vector(-5, 4, 1), z: vector(0, 1, 5) });
  });
});

it("keeps equal functions apart when one takes over the other's released graph", async () => {
  await useBackend({ backend: "compiled" });
  const scaled = (factor) => compile(({ x }) => ({ y: tf.mul(x, factor) }));
  const at = async (compiled, x) => (await compiled.run({ x: { data: Float32Array.of(x), shape: [1] } })).y.data[0];
  const [first, second, other] = [scaled(2), scaled(2), scaled(3)];
  expect(await at(first, 1)).toBe(2);
  await first.dispose();
  expect([await at(other, 5), await at(second, 5)]).toEqual([15, 10]);
  // Enough others come and go to push every kept graph out.
  for (let factor = 4; factor < 14; factor++) {
    const passing = scaled(factor);
    expect(await at(passing, 1)).toBe(factor);
    await passing.dispose();
  }
  expect([await at(second, 7), await at(first, 8)]).toEqual([14, 16]);
});
