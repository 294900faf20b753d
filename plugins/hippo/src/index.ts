import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "hippo",
  description: "S4: long convolutions from a state space model with a HiPPO basis and its low-rank term",
  paper: {
    title: "How to Train Your HiPPO: State Space Models with Generalized Orthogonal Basis Projections",
    authors: "Gu, Johnson, Timalsina, Rudra, Ré",
    venue: "ICLR",
    year: 2023,
  },
  fidelity: "adapted",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 8, states: 8, blocks: 1, epochs: 2 },
  build: async (setup) => (await import("./hippo.js")).hippo(setup),
});
