import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "itransformer",
  description: "A transformer whose tokens are whole channels",
  paper: {
    title: "iTransformer: Inverted Transformers Are Effective for Time Series Forecasting",
    authors: "Liu, Hu, Zhang, Wu, Wang, Ma, Long",
    venue: "ICLR",
    year: 2024,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 16, hiddenWidth: 16, heads: 2, epochs: 2 },
  build: async (setup) => (await import("./itransformer.js")).itransformer(setup),
});
