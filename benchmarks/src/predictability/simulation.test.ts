import { expect, it } from "vitest";
import { SIZES, simulate } from "./simulation.js";

const TRIALS = 400;

it.each(SIZES.filter(({ horizon }) => horizon <= 96))("gives honest intervals at the size of $name", (size) => {
  const { given, covered } = simulate(size, "memory H/4", TRIALS);
  expect(given).toBe(TRIALS);
  expect(covered / given).toBeGreaterThanOrEqual(0.9);
  expect(covered / given).toBeLessThanOrEqual(0.99);
  expect(simulate(size, "white", 40).detected).toBeGreaterThanOrEqual(36);
});

it("withholds the interval at horizon 720", () => {
  expect(simulate({ name: "etth1", windows: 2161, horizon: 720 }, "white", 3).given).toBe(0);
});
