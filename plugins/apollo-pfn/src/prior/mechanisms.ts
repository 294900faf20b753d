// The values of a causal graph's nodes (Appendix B): each holds six series, a function of its parents' plus noise.
import type { Random } from "@stratacast/core";
import { addScaled, between, logUniform, normals, oneOf, persistentNoise, zScore } from "./draws.js";
import { growGraph, ROOT } from "./graph.js";

const COORDINATES = 6;
type Node = readonly Float32Array[];

const ACTIVATIONS: readonly ((u: number) => number)[] = [
  Math.tanh,
  Math.sin,
  Math.abs,
  (u) => u,
  (u) => Math.log(Math.abs(u) + 0.1),
  (u) => 1 / (1 + Math.exp(-u)),
  (u) => Math.log1p(Math.exp(u)),
  (u) => u - 2 * Math.floor(u / 2),
  (u) => Number(u > 0),
];

const perCoordinate = (make: (coordinate: number) => Float32Array): Node =>
  Array.from({ length: COORDINATES }, (_, coordinate) => make(coordinate));

/** Two waves per coordinate, with normal amplitudes and uniform phases. */
function rootNode(random: Random, rows: number, periods: readonly number[]): Node {
  const waves = periods.flatMap((period) =>
    [0, Math.PI / 2].map((phase) => new Float32Array(rows).map((_, t) => Math.sin((2 * Math.PI * t) / period + phase))),
  );
  return perCoordinate(() => {
    const series = new Float32Array(rows);
    for (let wave = 0; wave < waves.length; wave += 2) {
      const [amplitude, phase] = [random.normal(), between(random, 0, 2 * Math.PI)];
      addScaled(series, amplitude * Math.cos(phase), waves[wave]);
      addScaled(series, amplitude * Math.sin(phase), waves[wave + 1]);
    }
    return series;
  });
}

/** Gives each step the random vector of its class. */
function embedClasses(random: Random, classes: Float32Array, count: number): Node {
  return perCoordinate(() => {
    const values = normals(random, count);
    return classes.map((label) => values[label]);
  });
}

function nearestPrototype(random: Random, mixed: Node): Node {
  const prototypes = Array.from({ length: 5 }, () => normals(random, COORDINATES));
  const classes = mixed[0].map((_, t) => {
    let [nearest, least] = [0, Number.POSITIVE_INFINITY];
    for (let label = 0; label < prototypes.length; label++) {
      let distance = 0;
      for (let k = 0; k < COORDINATES; k++) distance += (mixed[k][t] - prototypes[label][k]) ** 2;
      if (distance < least) [nearest, least] = [label, distance];
    }
    return nearest;
  });
  return embedClasses(random, classes, prototypes.length);
}

function decisionTree(random: Random, [first, second]: Node): Node {
  const [low, high] = [between(random, -1, 1), between(random, -1, 1)];
  return embedClasses(
    random,
    first.map((u, t) => 2 * Number(u > low) + Number(second[t] > high)),
    4,
  );
}

function childNode(random: Random, inputs: Node, persistentShare: number): Node {
  const rows = inputs[0].length;
  const mixed = perCoordinate(() => {
    const weights = normals(random, inputs.length);
    return zScore(inputs.reduce((sum, input, k) => addScaled(sum, weights[k], input), new Float32Array(rows)));
  });
  const kind = random.uniform();
  const activation = oneOf(random, ACTIVATIONS);
  let values: Node;
  if (kind < 0.8) values = mixed.map((u) => u.map(activation));
  else values = kind < 0.9 ? nearestPrototype(random, mixed) : decisionTree(random, mixed);
  const deviation = logUniform(random, 0.01, 0.3);
  const drift = random.uniform() < persistentShare ? between(random, 0.1, 0.8) : 0;
  return values.map((series) => {
    addScaled(zScore(series), deviation, normals(random, rows));
    return drift > 0 ? addScaled(series, drift, persistentNoise(random, rows)) : series;
  });
}

export interface GraphSettings {
  readonly rows: number;
  /** Of the root's two waves. */
  readonly periods: readonly number[];
  /** The share of nodes that also get autocorrelated noise, which their descendants inherit. */
  readonly persistentShare: number;
}

/** `count` standardised series, at most 5, from distinct nodes of one random graph. */
export function seriesOfGraph(random: Random, count: number, settings: GraphSettings): Float32Array[] {
  const parents = growGraph(6 + random.integer(15), between(random, 0.1, 0.7), random);
  const nodes = new Map([[ROOT, rootNode(random, settings.rows, settings.periods)]]);
  // Only the ancestors of the chosen nodes are ever computed.
  function valuesOf(node: number): Node {
    const values = nodes.get(node) ?? childNode(random, parents[node].flatMap(valuesOf), settings.persistentShare);
    nodes.set(node, values);
    return values;
  }
  const chosen = [...random.permutation(parents.length)].filter((node) => node !== ROOT).slice(0, count);
  return chosen.map((node) => zScore(oneOf(random, valuesOf(node)).slice()));
}
