// Simulated7 of Challu et al. (SpectraNet, 2022), appendix A.4. Its data is not published, so this is another draw.
import { createRandom } from "@stratacast/core";
import type { Content } from "../dataset.js";

const CHANNELS = 7;
const ROWS = 20_000;
const FIRST_TEST_ROW = 18_000;
const DURATION = 5;
const NOISE_VARIANCE = 0.001;

/** What befalls the test rows, given the time since they began. */
const SHIFTS = {
  none: (value: number): number => value,
  trend: (value: number, elapsed: number): number => value + 6 * elapsed,
  magnitude: (value: number): number => value / 2,
};

/** Each channel is a slow cosine plus a fast one, with noise. */
export function generateSimulated7(shift: keyof typeof SHIFTS): Content {
  const random = createRandom(0).fork("simulated7");
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const rates = Array.from({ length: CHANNELS }, () => [between(5, 50), between(100, 300)]);
  const timeOf = (row: number): number => (DURATION * row) / (ROWS - 1);
  const values = new Float64Array(ROWS * CHANNELS).map((_, at) => {
    const row = Math.floor(at / CHANNELS);
    const [slow, fast] = rates[at % CHANNELS];
    const time = timeOf(row);
    const value = Math.cos(slow * time) + Math.cos(fast * time) + Math.sqrt(NOISE_VARIANCE) * random.normal();
    const shifted = row < FIRST_TEST_ROW ? value : SHIFTS[shift](value, time - timeOf(FIRST_TEST_ROW));
    // Rounded, so that the hash does not hang on a machine's last digit of the cosine.
    return Math.round(1e4 * shifted) / 1e4;
  });
  const channels = rates.map((_, channel) => `wave ${channel + 1}`);
  return { channels, series: [{ id: "series", rows: ROWS, values }] };
}
