import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "ms-ssm",
  description: "A learned wavelet cascade, a state space model per scale and an input-dependent mix of the scales",
  paper: {
    title: "MS-SSM: A Multi-Scale State Space Model for Enhanced Sequence Modeling",
    authors: "Karami, Behrouz, Zhong, Pascanu, Mirrokni",
    url: "https://arxiv.org/abs/2512.23824",
  },
  fidelity: "adapted",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 4, states: 2, levels: 2, blocks: 1, epochs: 2 },
  build: async (setup) => (await import("./ms-ssm.js")).msSsm(setup),
});
