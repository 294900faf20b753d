import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "timemixer",
  description: "Mixes seasons from fine to coarse sampling scales, and trends from coarse to fine",
  paper: {
    title: "TimeMixer: Decomposable Multiscale Mixing for Time Series Forecasting",
    authors: "Wang, Wu, Shi, Hu, Luo, Ma, Zhang, Zhou",
    venue: "ICLR",
    year: 2024,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads"] },
  options,
  testOptions: { layers: 1, width: 4, hiddenWidth: 8, epochs: 2 },
  build: async (setup) => (await import("./timemixer.js")).timemixer(setup),
});
