import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "samformer",
  description: "One attention layer across channels, trained with sharpness-aware minimisation",
  paper: {
    title:
      "SAMformer: Unlocking the Potential of Transformers in Time Series Forecasting with Sharpness-Aware Minimization and Channel-Wise Attention",
    authors: "Ilbert, Odonnat, Feofanov, Virmaux, Paolo, Palpanas, Redko",
    venue: "ICML",
    year: 2024,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { epochs: 2 },
  build: async (setup) => (await import("./samformer.js")).samformer(setup),
});
