import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "chimera",
  description: "A selective state space model over time and channels at once, with a closed-loop decoder",
  paper: {
    title: "Chimera: Effectively Modeling Multivariate Time Series with 2-Dimensional State Space Models",
    authors: "Behrouz, Santacatterina, Zabih",
    venue: "NeurIPS",
    year: 2024,
  },
  fidelity: "reconstructed",
  options,
  testOptions: { patchLength: 8, width: 4, states: 2, epochs: 2 },
  skip: ({ maxChannels }, { channels }) =>
    channels > maxChannels
      ? `It scans the channels one after another, which is too slow for ${channels}. Raise chimera.maxChannels (${maxChannels}) to run it anyway.`
      : undefined,
  build: async (setup) => (await import("./chimera.js")).chimera(setup),
});
