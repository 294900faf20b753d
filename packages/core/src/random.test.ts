import { expect, it } from "vitest";
import { createRandom } from "./random.js";

it("forks by seed and labels alone, whatever was drawn before", () => {
  const used = createRandom(1);
  used.uniform();
  expect(used.fork("a", 2).uniform()).toBe(createRandom(1).fork("a", 2).uniform());
  const streams = [createRandom(1), createRandom(2), used.fork("a", 2), used.fork("a2"), createRandom(2).fork("a", 2)];
  expect(new Set(streams.map((stream) => stream.uniform())).size).toBe(5);
});

it("draws normals with the moments of the standard normal", () => {
  const random = createRandom(0);
  const draws = Array.from({ length: 40_000 }, random.normal);
  const moment = (power: number) => draws.reduce((sum, x) => sum + x ** power, 0) / draws.length;
  expect(moment(1)).toBeCloseTo(0, 1);
  expect(moment(2)).toBeCloseTo(1, 1);
  expect(Math.abs(moment(4) - 3)).toBeLessThan(0.2);
});

it("draws each permutation equally often", () => {
  const random = createRandom(0);
  const counts = new Map();
  for (let i = 0; i < 6000; i++) {
    const order = random.permutation(3).join("");
    counts.set(order, (counts.get(order) ?? 0) + 1);
  }
  expect([...counts.keys()].sort()).toEqual(["012", "021", "102", "120", "201", "210"]);
  for (const count of counts.values()) expect(Math.abs(count - 1000)).toBeLessThan(120);
});
