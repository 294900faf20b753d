import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "timesnet",
  description: "Folds a window by its strongest periods and convolves it in two dimensions",
  paper: {
    title: "TimesNet: Temporal 2D-Variation Modeling for General Time Series Analysis",
    authors: "Wu, Hu, Liu, Zhou, Wang, Long",
    venue: "ICLR",
    year: 2023,
  },
  fidelity: "reproduced",
  capabilities: { seams: ["cutPoints"] },
  options,
  testOptions: { width: 4, hiddenWidth: 4, periods: 2, kernels: 2, epochs: 2 },
  build: async (setup) => (await import("./timesnet.js")).timesnet(setup),
});
