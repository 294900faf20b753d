import { definePlugin } from "@stratacast/core";
import { options } from "./options.js";

export default definePlugin({
  name: "spectranet",
  protocol: 1,
  description: "A generator of whole windows, whose latent is fitted to the observed history; it forecasts and imputes",
  paper: {
    title: "SpectraNet: Multivariate Forecasting and Imputation under Distribution Shifts and Missing Data",
    authors: "Challu, Jiang, Wu, Callot",
    year: 2022,
  },
  fidelity: "implemented",
  capabilities: { imputation: true, stochastic: true },
  options,
  testOptions: { filters: 4, steps: 6, batchSize: 4, trainIterations: 3, iterations: 4 },
  create: async (...setup) => (await import("./spectranet.js")).createSpectraNet(...setup),
});
