// The graph polynomial VAR process of Cini et al., "Taming Local Effects in Graph-based Spatiotemporal Forecasting"
// (NeurIPS 2023), with the order of lags that its published data has.
import { createRandom, type Graph } from "@stratacast/core";
import type { Content } from "../dataset.js";

const COMMUNITIES = 20;
const COMMUNITY_SIZE = 6;
// biome-ignore format: a table
const COMMUNITY_EDGES = [[0, 1], [1, 2], [3, 4], [1, 3], [2, 4], [4, 5], [0, 3], [1, 4], [3, 5]];
const NODES = COMMUNITIES * COMMUNITY_SIZE;
const STEPS = 30_000;
const NOISE = 0.4;

/** Communities in a chain. Each edge is listed in both directions. */
function communityGraph(): Graph {
  const pairs = Array.from({ length: COMMUNITIES }, (_, community) => {
    const first = community * COMMUNITY_SIZE;
    const within = COMMUNITY_EDGES.map((ends) => ends.map((node) => first + node));
    return community > 0 ? [[first - 1, first], ...within] : within;
  }).flat();
  const sources = pairs.flat();
  return { sources, targets: pairs.flatMap(([a, b]) => [b, a]), weights: sources.map(() => 1) };
}

export interface GpvarProcess {
  readonly graph: Graph;
  /** The next step without its noise, which is the best forecast there is. */
  mean(last: Float64Array, before: Float64Array): Float64Array;
}

/** With `local`, each node draws its own two gains; without, all are 0.5. */
export function gpvarProcess(local: boolean): GpvarProcess {
  const graph = communityGraph();
  const random = createRandom(0).fork("gpvar", "gains");
  const gains = (): Float64Array => new Float64Array(NODES).map(() => (local ? 4 * random.uniform() - 2 : 0.5));
  const [a, b] = [gains(), gains()];
  /** G x, where G is the adjacency matrix plus the identity. */
  const spread = (x: Float64Array): Float64Array => {
    const sums = x.slice();
    for (let edge = 0; edge < graph.sources.length; edge++) sums[graph.targets[edge]] += x[graph.sources[edge]];
    return sums;
  };
  return {
    graph,
    mean(last, before) {
      const [lastOnce, once] = [spread(last), spread(before)];
      const twice = spread(once);
      return last.map((value, i) => {
        const filtered = value + 3 * lastOnce[i] + 2.5 * before[i] - 2 * once[i] - 0.5 * twice[i];
        return a[i] * Math.tanh(filtered) + b[i] * Math.tanh(value);
      });
    },
  };
}

export function generateGpvar(local: boolean, rows = STEPS): Content {
  const { graph, mean } = gpvarProcess(local);
  const random = createRandom(0).fork("gpvar", "noise");
  const all = new Float64Array((rows + 2) * NODES);
  const row = (index: number): Float64Array => all.subarray(index * NODES, (index + 1) * NODES);
  for (let step = 0; step < rows + 2; step++) {
    const expected = step < 2 ? row(step) : mean(row(step - 1), row(step - 2));
    // The process is chaotic. Rounding keeps a last-digit difference in tanh between machines from growing.
    row(step).set(expected.map((value) => Math.round(1e4 * (value + NOISE * random.normal())) / 1e4));
  }
  const channels = Array.from({ length: NODES }, (_, node) => `node ${node}`);
  return { channels, series: [{ id: "series", rows, values: all.subarray(2 * NODES) }], graph, sharedScale: true };
}
