import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "patchtst",
  description: "A transformer over overlapping patches, one channel at a time",
  paper: {
    title: "A Time Series is Worth 64 Words: Long-term Forecasting with Transformers",
    authors: "Nie, Nguyen, Sinthong, Kalagnanam",
    venue: "ICLR",
    year: 2023,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 8, hiddenWidth: 16, epochs: 2 },
  build: async (setup) => (await import("./patchtst.js")).patchtst(setup),
});
