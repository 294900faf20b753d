import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "essm",
  description: "A diagonal multi-input state space model with block-diagonal heads and a bidirectional kernel",
  paper: {
    title: "Efficient State Space Model via Fast Tensor Convolution and Block Diagonalization",
    authors: "Liang, Li",
    year: 2024,
    url: "https://arxiv.org/abs/2402.15290",
  },
  fidelity: "adapted",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 8, states: 8, heads: 2, blocks: 1, epochs: 2 },
  build: async (setup) => (await import("./essm.js")).essm(setup),
});
