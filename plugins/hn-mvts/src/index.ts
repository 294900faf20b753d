import { defineNeuralWrapper } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralWrapper({
  name: "hn-mvts",
  description: "A hypernetwork makes a last layer for each channel from its embedding, and is dropped after training",
  paper: {
    title: "HN-MVTS: HyperNetwork-based Multivariate Time Series Forecasting",
    authors: "Savchenko, Kachan",
    venue: "AAAI",
    year: 2026,
    url: "https://arxiv.org/abs/2511.08340",
  },
  fidelity: "reproduced",
  wraps: { defaultBackbone: "dlinear", needs: ["heads"] },
  capabilities: { seams: ["cutPoints"] },
  options,
  testOptions: { width: 8 },
  wrap: async (setup) => (await import("./hn-mvts.js")).hnMvts(setup),
});
