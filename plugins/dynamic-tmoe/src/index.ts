import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

/** Relation matrices hold this many numbers per training step at about 3 GB of memory, gradients included. */
const MOST_RELATIONS = 2 ** 26;

export default defineNeuralPlugin({
  name: "dynamic-tmoe",
  description: "Unlike experts under a recurrent router, in a pool that grows and shrinks as the training data drifts",
  paper: {
    title:
      "Dynamic TMoE: A Drift-Aware Dynamic Mixture of Experts Framework for Non-Stationary Time Series Forecasting",
    authors: "Zhu, Liu, Weng, Wu",
    venue: "ICML",
    year: 2026,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 4, driftSamples: 16, alignmentSteps: 2, epochs: 2 },
  skip({ relations, driftSlots, layers, batchSize, patchLength, patchStride }, { lookback, channels }) {
    const experts = { all: 4 + driftSlots, drift: driftSlots, none: 0 }[relations];
    const patches = Math.floor(Math.max(0, lookback - patchLength) / patchStride) + 2;
    if (layers * experts * batchSize * patches * channels ** 2 <= MOST_RELATIONS) return undefined;
    return `Relating every pair of ${channels} channels would take over 3 GB. Lower batchSize, or set relations to none.`;
  },
  build: async (setup) => (await import("./dynamic-tmoe.js")).dynamicTmoe(setup),
});
