import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { layoutOf, MOST_NODES } from "./layout.js";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "gcgnet",
  description: "A variational draft of the future, refined over a graph of patches that is aligned with the true one",
  paper: {
    title: "GCGNet: Graph-Consistent Generative Network for Time Series Forecasting with Exogenous Variables",
    authors: "Li, Qiu, Zhu, Wu, Hu, Guo, Yang",
  },
  fidelity: "reproduced",
  capabilities: {
    covariates: true,
    stochastic: true,
    tracks: ["standard", "covariates", "graph", "missing", "online"],
  },
  options,
  testOptions: { width: 8, hiddenWidth: 8, heads: 2, router: true, epochs: 2, leastSteps: 0 },
  skip({ patchLength }, task) {
    if (patchLength > task.lookback)
      return `its patchLength of ${patchLength} exceeds the lookback of ${task.lookback}`;
    const { channels, patches, nodes } = layoutOf(task, patchLength);
    if (nodes <= MOST_NODES) return undefined;
    return (
      `${channels} targets and covariates of ${patches} patches each make ${nodes} graph nodes, and its size grows ` +
      `with their square, so it takes at most ${MOST_NODES}; use fewer columns or a larger gcgnet.patchLength`
    );
  },
  build: async (setup) => (await import("./gcgnet.js")).gcgnet(setup),
});
