import { createRandom, sizeOf } from "@stratacast/core";
import fc from "fast-check";
import { expect, it } from "vitest";
import { compile, tf, useBackend } from "../index.js";
import { binary, reduce } from "./arithmetic.js";
import { Graph, liveNodes } from "./graph.js";
import { tuned } from "./tune.js";

it("turns sums and broadcasts along short rows into products and long rows", () => {
  const graph = new Graph();
  const x = graph.input([64, 8, 16]);
  const results = [reduce(graph, "ReduceMean", x, [2], true), binary(graph, "Add", x, graph.input([16]))];
  const nodes = liveNodes(tuned(graph, results));
  expect(nodes.map(({ op }) => op)).not.toContain("ReduceMean");
  expect(nodes.find(({ op }) => op === "Add").shape).toEqual([16, 512]);
});

it("leaves every sum and broadcast of a large array as the cpu backend has it", async () => {
  const shapes = fc
    .array(fc.constantFrom(1, 3, 8, 12, 17, 40), { minLength: 3, maxLength: 4 })
    .filter((shape) => sizeOf(shape) >= 2048 && sizeOf(shape) < 6000);
  const cases = shapes.chain((shape) => fc.tuple(fc.constant(shape), fc.subarray([...shape.keys()], { minLength: 1 })));
  const property = fc.asyncProperty(cases, async ([shape, axes]) => {
    const random = createRandom(sizeOf(shape));
    const array = (of) => ({ shape: of, data: Float32Array.from({ length: sizeOf(of) }, () => 1 + random.uniform()) });
    const inputs = { x: array(shape), b: array(shape.map((length, axis) => (axes.includes(axis) ? 1 : length))) };
    const compiled = compile(({ x, b }) => ({
      sum: tf.sum(x, axes),
      mean: tf.mean(x, axes, true),
      left: tf.sub(b, x),
      right: tf.div(x, b),
      number: tf.sub(3, tf.expandDims(x, -1)),
    }));
    await useBackend({ backend: "cpu" });
    const expected = await compiled.run(inputs);
    await useBackend({ backend: "compiled" });
    for (const [name, { data, shape: found }] of Object.entries(await compiled.run(inputs))) {
      expect(found).toEqual(expected[name].shape);
      expect(
        data.every((value, i) => Math.abs(value - expected[name].data[i]) <= 1e-5 * Math.abs(value)),
        name,
      ).toBe(true);
    }
    await compiled.dispose();
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});
