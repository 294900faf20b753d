// Writes a wide CSV file whose columns are mixtures of four shared series, plus an autoregression and noise of their own.
// pnpm benchmark methods/low-rank-panel FILE [seed]
import { writeFileSync } from "node:fs";
import { createRandom } from "@stratacast/core";

const [file = "panel.csv", seed = "0"] = process.argv.slice(2);
const [ROWS, COLUMNS, HOUR] = [4000, 48, 3_600_000];
/** The periods in each shared series. Only the first repeats daily, so that seasonal naive cannot follow the others. */
const PERIODS = [
  [24, 12],
  [24, 37],
  [17, 60],
  [9, 45],
];
const OWN = { memory: 0.95, deviation: 0.4 };
const NOISE = 0.3;

const random = createRandom(Number(seed));
const waves = PERIODS.map((periods) => periods.map((period) => ({ period, phase: 2 * Math.PI * random.uniform() })));
const loadings = Array.from({ length: COLUMNS }, () => PERIODS.map(() => random.normal() / 2));
let own = loadings.map(() => OWN.deviation * random.normal());

const lines = Array.from({ length: ROWS }, (_, row) => {
  const shared = waves.map((parts) =>
    parts.reduce((sum, { period, phase }) => sum + Math.sin((2 * Math.PI * row) / period + phase), 0),
  );
  own = own.map((value) => OWN.memory * value + OWN.deviation * Math.sqrt(1 - OWN.memory ** 2) * random.normal());
  const values = loadings.map((weights, column) =>
    weights.reduce((sum, weight, k) => sum + weight * shared[k], own[column] + NOISE * random.normal()),
  );
  return [new Date(Date.UTC(2020, 0) + row * HOUR).toISOString(), ...values.map((value) => value.toFixed(4))].join(",");
});
writeFileSync(file, `${[["time", ...loadings.map((_, column) => `s${column}`)].join(","), ...lines].join("\n")}\n`);
