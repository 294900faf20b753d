// Pairs of models with independent errors on overlapping windows, for checking the intervals between them.
import { type BlockSums, createRandom, type Random } from "@stratacast/core";
import { compareToLeader, type ModelBlocks } from "@stratacast/metrics";

export const SIZES = [
  { name: "etth1", windows: 2785, horizon: 96 },
  { name: "etth1", windows: 2545, horizon: 336 },
  { name: "etth1", windows: 2161, horizon: 720 },
  { name: "exchange", windows: 1422, horizon: 96 },
  { name: "flights", windows: 773, horizon: 96 },
  { name: "noaa-daily", windows: 265, horizon: 28 },
];

/** The squared error of each window of one model, whose errors are `scale` times the usual. */
type Errors = (random: Random, windows: number, horizon: number, scale: number) => Float64Array;

function autoregression(random: Random, length: number, memory: number): Float64Array {
  const keep = Math.exp(-1 / memory);
  let value = random.normal();
  return new Float64Array(length).map(() => {
    value = keep * value + Math.sqrt(1 - keep * keep) * random.normal();
    return value;
  });
}

/** Each target has one error, whichever window it is in, so windows overlap fully. */
const byTarget =
  (memoryOf: (horizon: number) => number): Errors =>
  (random, windows, horizon, scale) => {
    const errors = autoregression(random, windows + horizon, memoryOf(horizon));
    const running = new Float64Array(errors.length + 1);
    for (const [t, error] of errors.entries()) running[t + 1] = running[t] + (scale * error) ** 2;
    return new Float64Array(windows).map((_, w) => running[w + horizon] - running[w]);
  };

/** The last value as the forecast of a random walk. */
const ofRandomWalk: Errors = (random, windows, horizon, scale) => {
  const walk = new Float64Array(windows + horizon + 1);
  for (let t = 1; t < walk.length; t++) walk[t] = walk[t - 1] + scale * random.normal();
  return new Float64Array(windows).map((_, w) => {
    let total = 0;
    for (let step = 1; step <= horizon; step++) total += (walk[w + step] - walk[w]) ** 2;
    return total;
  });
};

export const PROCESSES: Readonly<Record<string, Errors>> = {
  white: byTarget(() => 0.01),
  "memory H/4": byTarget((horizon) => horizon / 4),
  "memory 2H": byTarget((horizon) => 2 * horizon),
  "random walk": ofRandomWalk,
};

function blocksOf(squared: Float64Array, horizon: number): BlockSums {
  const blocks = Array.from({ length: Math.ceil(squared.length / horizon) }, (_, b) =>
    squared.subarray(b * horizon, (b + 1) * horizon),
  );
  return {
    windows: horizon,
    values: blocks.map((block) => block.length * horizon),
    squaredError: blocks.map((block) => block.reduce((total, value) => total + value, 0)),
  };
}

/** In how many trials an interval was given, covered zero between equal models, and showed twice the MSE as behind. */
export function simulate(
  { name, windows, horizon }: (typeof SIZES)[number],
  errors: string,
  trials: number,
): Record<"given" | "covered" | "detected", number> {
  const random = createRandom(0).fork(name, horizon, errors);
  const run = (model: string, scale: number): ModelBlocks => ({
    name: model,
    runs: [blocksOf(PROCESSES[errors](random, windows, horizon, scale), horizon)],
  });
  const counts = { given: 0, covered: 0, detected: 0 };
  for (let trial = 0; trial < trials; trial++) {
    const first = run("first", 1);
    const [, equal] = compareToLeader([first, run("equal", 1)]);
    if (equal.interval) counts.given++;
    if (equal.verdict === "tied") counts.covered++;
    const [, last] = compareToLeader([first, run("worse", Math.SQRT2)]);
    if (last.name === "worse" && last.verdict === "behind") counts.detected++;
  }
  return counts;
}
