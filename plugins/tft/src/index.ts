import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "tft",
  description:
    "Gated variable selection, an LSTM encoder and decoder, and interpretable attention, trained for quantiles",
  paper: {
    title: "Temporal Fusion Transformers for Interpretable Multi-horizon Time Series Forecasting",
    authors: "Lim, Arık, Loeff, Pfister",
    venue: "International Journal of Forecasting",
    year: 2021,
  },
  fidelity: "reproduced",
  capabilities: { quantiles: true, covariates: true, tracks: ["standard", "covariates", "graph", "missing", "online"] },
  options,
  testOptions: { width: 4, heads: 2, encoderSteps: 4, epochs: 2, leastSteps: 0, stepsPerEpoch: 2 },
  build: async (setup) => (await import("./tft.js")).tft(setup),
});
