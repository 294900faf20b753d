import { createRandom } from "@stratacast/core";
import type { Arrays } from "@stratacast/engine";
import { compileWithWeights, tf, Weights } from "@stratacast/nn";
import { binEdges, binOf, densityMean, densityQuantile } from "./density.js";
import { encode, momentsOf, type Problem, standardized } from "./encoding.js";
import { type ApolloNetwork, apolloNetwork } from "./network.js";
import type { Recipe } from "./recipe.js";

/** The forecast of one step, in the units of its history. */
export interface StepForecast {
  mean(): number;
  quantile(level: number): number;
  /** The negative log density of a value's z-score. */
  surprise(value: number): number;
}

export interface Model {
  readonly weights: Weights;
  readonly network: ApolloNetwork;
  /** Per problem and step. The problems share one lookback and one number of covariates. */
  forecast(problems: readonly Problem[], horizon: number): Promise<StepForecast[][]>;
  dispose(): Promise<void>;
}

/** Problems per call. One size means one graph, and the same rounding for a problem whatever it came with. */
const CHUNK = 4;

/** With no `saved` weights, the model that the recipe starts from. A backend must be in use. */
export function createModel(recipe: Recipe, saved?: Arrays): Model {
  const weights = new Weights(createRandom(recipe.seed).fork("weights"));
  const network = apolloNetwork(weights, recipe);
  if (saved) weights.restore(saved);
  const { bins } = recipe;
  const edges = binEdges(bins);
  // The shape of `steps` carries the horizon, so that each horizon gets its own graph.
  const compiled = compileWithWeights(weights, ({ cells, steps }) => ({
    masses: tf.softmax(network(cells, steps.size)),
  }));

  function stepsOf({ history }: Problem, all: Float32Array): StepForecast[] {
    const moments = momentsOf(history);
    const restore = (z: number): number => moments.mean + moments.deviation * z;
    return Array.from({ length: all.length / bins }, (_, step) => {
      const masses = all.subarray(step * bins, (step + 1) * bins);
      return {
        mean: () => restore(densityMean(masses, edges)),
        quantile: (level) => restore(densityQuantile(masses, edges, level)),
        surprise(value) {
          const bin = binOf(standardized(value, moments), bins);
          return -Math.log(masses[bin] / (edges[bin + 1] - edges[bin]));
        },
      };
    });
  }

  return {
    weights,
    network,
    async forecast(problems, horizon) {
      const forecasts: StepForecast[][] = [];
      const steps = { data: new Float32Array(horizon), shape: [horizon] };
      for (let start = 0; start < problems.length; start += CHUNK) {
        const chunk = problems.slice(start, start + CHUNK);
        const padded = Array.from({ length: CHUNK }, (_, index) => chunk[index] ?? chunk[0]);
        const { masses } = await compiled.run({ cells: encode(padded, chunk[0].history.length + horizon), steps });
        const size = horizon * bins;
        forecasts.push(...chunk.map((problem, i) => stepsOf(problem, masses.data.subarray(i * size, (i + 1) * size))));
      }
      return forecasts;
    },
    dispose: compiled.dispose,
  };
}
