import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "dlinear",
  description: "A moving average splits the window; one linear map forecasts the trend and one the rest",
  paper: {
    title: "Are Transformers Effective for Time Series Forecasting?",
    authors: "Zeng, Chen, Zhang, Xu",
    venue: "AAAI",
    year: 2023,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { epochs: 2 },
  build: async (setup) => (await import("./dlinear.js")).dlinear(setup),
});
