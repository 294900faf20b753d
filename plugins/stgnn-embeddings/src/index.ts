import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "stgnn-embeddings",
  description: "One recurrent graph network for all nodes, specialised by a learned embedding of each",
  paper: {
    title: "Taming Local Effects in Graph-based Spatiotemporal Forecasting",
    authors: "Cini, Marisca, Zambon, Alippi",
    venue: "NeurIPS",
    year: 2023,
  },
  fidelity: "reproduced",
  capabilities: { tracks: ["graph"] },
  options,
  testOptions: { width: 4, embeddingSize: 2, epochs: 2 },
  build: async (setup) => (await import("./stgnn.js")).stgnn(setup),
});
