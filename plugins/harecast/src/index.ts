import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "harecast",
  description: "Residual diffusion for radar frames, with steady attention energy",
  paper: {
    title: "Stable Attention Response for Reliable Precipitation Nowcasting",
    authors: "Wen, Hu, Zhang, Filippi, Zhu, Benter, Bishop, Wang, Hu",
    venue: "ACM Multimedia",
    year: 2026,
  },
  fidelity: "adapted",
  capabilities: { tracks: ["grid"], stochastic: true },
  options,
  testOptions: {
    width: 2,
    levels: 2,
    groups: 1,
    heads: 2,
    headWidth: 2,
    backboneWidth: 2,
    physicsSize: 3,
    samplingSteps: 1,
    backboneEpochs: 0,
    epochs: 1,
    stepsPerEpoch: 2,
    batchSize: 2,
  },
  build: async (setup) => (await import("./harecast.js")).harecast(setup),
});
