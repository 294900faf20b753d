import type { Random } from "@stratacast/core";

/** The node that every other descends from. */
export const ROOT = 1;

/** Algorithm 1: a growing network with a single root. Gives each node's parents. */
export function growGraph(nodes: number, redirection: number, random: Random): number[][] {
  const parents: number[][] = [[ROOT], []];
  // Each node appears once, and once more per incoming edge, so a uniform pick has the weight in-degree + 1.
  const urn = [0, 0, ROOT];
  for (let node = 2; node < nodes; node++) {
    const preferred = urn[random.integer(urn.length)];
    const other = (preferred + 1 + random.integer(node - 1)) % node;
    parents.push(random.uniform() < redirection ? [other, preferred] : [other]);
    urn.push(node, ...parents[node].map(() => node));
  }
  return parents;
}
