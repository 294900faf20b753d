import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "etsmlp",
  description: "An MLP whose hidden units each pass through a complex exponential smoother",
  paper: {
    title: "Incorporating Exponential Smoothing into MLP: A Simple but Effective Sequence Model",
    authors: "Chu, Lin",
  },
  fidelity: "adapted",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 8, hiddenWidth: 8, blocks: 1, epochs: 2 },
  build: async (setup) => (await import("./etsmlp.js")).etsmlp(setup),
});
