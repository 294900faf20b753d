// Time and peak memory of scoring a task of the size of the Traffic data: 862 channels at horizon 720.
// pnpm benchmark predictability/wide
import { createRandom, type NdArray } from "@stratacast/core";
import { createScorer, measureDifficulty } from "@stratacast/metrics";

const [ROWS, CHANNELS, LOOKBACK, HORIZON, PERIOD] = [17_544, 862, 96, 720, 24];

const random = createRandom(0);
const values = new Float64Array(ROWS * CHANNELS);
for (let i = 0; i < values.length; i++) {
  values[i] = Math.sin((2 * Math.PI * Math.floor(i / CHANNELS)) / PERIOD) + 2 * random.uniform() - 1;
}
const firstOrigin = ROWS - Math.floor(0.2 * ROWS);
const windows = ROWS - firstOrigin - HORIZON + 1;
const scale = { mean: new Float64Array(CHANNELS), deviation: new Float64Array(CHANNELS).fill(1) };
const data = {
  lookback: LOOKBACK,
  horizon: HORIZON,
  period: PERIOD,
  channels: Array.from({ length: CHANNELS }, (_, channel) => `c${channel}`),
  series: [{ values, ...scale, trainRows: Math.floor(0.7 * ROWS), firstOrigin, windows }],
};

const rowsBefore = (origin: number, steps: number): NdArray => ({
  data: new Float32Array(values.subarray((origin - steps) * CHANNELS, origin * CHANNELS)),
  shape: [1, steps, CHANNELS],
});
const cpuSeconds = (): number => Math.round(process.cpuUsage().user / 1e5) / 10;

const scorer = createScorer(data, measureDifficulty(data));
const measuredAt = cpuSeconds();
for (let origin = firstOrigin; origin < firstOrigin + windows; origin++) {
  scorer.add(rowsBefore(origin, LOOKBACK), rowsBefore(origin, HORIZON));
}
console.table({
  instances: windows * CHANNELS,
  // The forecast repeats the past, so this is near 2/3: twice the variance of the noise.
  mse: scorer.finish().metrics.mse,
  "CPU seconds to measure difficulty": measuredAt,
  "CPU seconds in all": cpuSeconds(),
  "peak MB": Math.round(process.resourceUsage().maxRSS / 1024),
});
