import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options, tokenCount } from "./options.js";

export default defineNeuralPlugin({
  name: "bsat",
  description: "A Transformer on the coefficients of a B-spline whose knots follow each window's detail",
  paper: {
    title: "BSAT: B-Spline Adaptive Tokenizer for Long-Term Time Series Forecasting",
    authors: "Reinwardt, Eichelbeck, Althoff",
    year: 2026,
    url: "https://arxiv.org/abs/2601.00698",
  },
  fidelity: "implemented",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { layers: 1, width: 8, hiddenWidth: 8, epochs: 2 },
  skip(settings, { lookback }) {
    const tokens = tokenCount(settings, lookback);
    if (tokens < lookback) return undefined;
    return `A lookback of ${lookback} cannot determine ${tokens} spline coefficients. Use a longer one, or lower tokens or degree.`;
  },
  build: async (setup) => (await import("./bsat.js")).bsat(setup),
});
