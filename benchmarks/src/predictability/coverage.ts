// How often the interval for a gap covers zero between equally good models, and how often it finds a better one.
// pnpm benchmark predictability/coverage [TRIALS]
import { PROCESSES, SIZES, simulate } from "./simulation.js";

const trials = Number(process.argv[2] ?? 1000);
const percent = (count: number, of: number): string => (of === 0 ? "-" : `${((100 * count) / of).toFixed(1)}%`);
const rows = SIZES.flatMap((size) =>
  Object.keys(PROCESSES).map((errors) => {
    const { given, covered, detected } = simulate(size, errors, trials);
    return {
      size: `${size.name} ${size.horizon}`,
      errors,
      withheld: percent(trials - given, trials),
      "covers zero": percent(covered, given),
      "finds twice the MSE": percent(detected, given),
    };
  }),
);
console.table(rows);
