import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "ucast",
  description: "A U-Net over channels: learned queries squeeze thousands of them into a few full-rank latent tokens",
  paper: {
    title: "U-Cast: Learning Hierarchical Structures for High-Dimensional Time Series Forecasting",
    authors: "Ni, Wang, Liu, Shi, Zhong, Ye, Jin",
    year: 2025,
    url: "https://arxiv.org/abs/2507.15119",
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 16, epochs: 2 },
  build: async (setup) => (await import("./ucast.js")).ucast(setup),
});
