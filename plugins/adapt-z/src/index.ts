import { defineNeuralWrapper } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralWrapper({
  name: "adapt-z",
  description: "Corrects a neural plugin's features online, from the features themselves and their past gradients",
  paper: {
    title: "Online Time Series Prediction Using Feature Adjustment",
    authors: "Huang, Qiu, Du, Yang",
    year: 2025,
  },
  fidelity: "reproduced",
  wraps: { defaultBackbone: "itransformer", needs: ["cutPoints"] },
  capabilities: { tracks: ["online"], online: true },
  options,
  testOptions: { width: 8, feedback: 4, updateEvery: 8, passes: 1 },
  wrap: async (setup) => (await import("./adapt-z.js")).adaptZ(setup),
});
