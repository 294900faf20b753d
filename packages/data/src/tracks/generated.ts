import type { CatalogueEntry } from "../catalogue/entry.js";
import { generateGpvar } from "./gpvar.js";
import { generateSimulated7 } from "./simulated7.js";

const LICENCE = "MIT (generated here)";

function gpvar(name: string, local: boolean, gains: string): CatalogueEntry {
  return {
    name,
    description: `A noisy process on a graph of 120 nodes, ${gains}; the least MAE at one step is 0.319 unscaled`,
    licence: LICENCE,
    credit: "The process of Cini et al., Taming Local Effects, NeurIPS 2023",
    lookback: 6,
    horizon: 1,
    generate: () => generateGpvar(local),
  };
}

function simulated7(
  name: string,
  shift: Parameters<typeof generateSimulated7>[0],
  description: string,
): CatalogueEntry {
  return {
    name,
    description,
    licence: LICENCE,
    credit: "The process of Challu et al., SpectraNet, 2022",
    lookback: 104,
    horizon: 24,
    generate: () => generateSimulated7(shift),
    options: { split: "80/10/10" },
  };
}

export const generatedEntries: readonly CatalogueEntry[] = [
  gpvar("gpvar", false, "all alike"),
  gpvar("gpvar-l", true, "each with its own gains"),
  simulated7("simulated7", "none", "7 channels, each the sum of two cosines and a little noise"),
  simulated7("simulated7-trend", "trend", "Simulated7 with a rising trend in its test rows"),
  simulated7("simulated7-magnitude", "magnitude", "Simulated7 with its test rows halved"),
];
