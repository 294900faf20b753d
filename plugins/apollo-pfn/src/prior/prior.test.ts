import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { momentsOf } from "../encoding.js";
import { growGraph, ROOT } from "./graph.js";
import { seriesOfGraph } from "./mechanisms.js";
import { drawTask, PRIORS } from "./tasks.js";

describe("the graph of Algorithm 1", () => {
  it("is acyclic, with one root above every node and at most two parents each", () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 2, max: 150 }), fc.nat(10), (seed, nodes, tenths) => {
        const parents = growGraph(nodes, tenths / 10, createRandom(seed));
        const reached = new Set([ROOT]);
        for (const [node, own] of parents.entries()) {
          expect(own.length === 0).toBe(node === ROOT);
          expect(own.length <= 2 && new Set(own).size === own.length).toBe(true);
          expect(own.every((parent) => reached.has(parent))).toBe(true);
          reached.add(node);
        }
        expect(reached.size).toBe(nodes);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it("has 1 + (V - 2)(1 + rho) edges on average", () => {
    const random = createRandom(0);
    const edges = Array.from({ length: 2000 }, () => growGraph(20, 0.3, random).flat().length);
    expect(edges.reduce((a, b) => a + b) / edges.length).toBeCloseTo(1 + 18 * 1.3, 0.5);
  });

  it("prefers a second parent by its in-degree plus one", () => {
    const random = createRandom(0);
    const picks = Array.from({ length: 3000 }, () => growGraph(3, 1, random)[2][1]);
    expect(picks.filter((node) => node === 0).length / picks.length).toBeCloseTo(2 / 3, 1.3);
  });
});

describe("the prior", () => {
  it("passes the root's period on to its series", () => {
    const random = createRandom(0);
    const settings = { rows: 120, periods: [12, 6], persistentShare: 0 };
    const all = Array.from({ length: 100 }, () => seriesOfGraph(random, 1, settings)[0]);
    const correlation = (lag) =>
      all.reduce((sum, x) => sum + x.reduce((s, v, t) => s + v * x[(t + lag) % 120], 0), 0) / 12000;
    expect(correlation(12)).toBeGreaterThan(0.7);
    expect(correlation(5)).toBeLessThan(0.1);
  });

  it.each(PRIORS)("in its %s form gives finite, repeatable tasks whose history varies", (prior) => {
    fc.assert(
      fc.property(fc.nat(), fc.nat(4), (seed, covariates) => {
        const draw = () => drawTask(createRandom(seed), { lookback: 16, horizon: 8, covariates }, prior);
        const task = draw();
        const series = [task.history, task.future, ...task.covariates];
        expect(series.map(({ length }) => length)).toEqual([16, 8, ...Array(covariates).fill(24)]);
        expect(series.every((values) => values.every(Number.isFinite))).toBe(true);
        expect(momentsOf(task.history).deviation).toBeGreaterThan(0);
        expect(draw()).toEqual(task);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});
