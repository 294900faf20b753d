import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "deepboots",
  description: "Blocks that each subtract what they explain and add a gated forecast with alternating sign",
  paper: {
    title: "DeepBooTS: Dual-Stream Residual Boosting for Drift-Resilient Time-Series Forecasting",
    authors: "Liang, Chen, Wang, Wang, Li",
    venue: "AAAI",
    year: 2026,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["cutPoints"] },
  options,
  testOptions: { blocks: 2, width: 16, hiddenWidth: 16, heads: 2, epochs: 2 },
  build: async (setup) => (await import("./deepboots.js")).deepboots(setup),
});
