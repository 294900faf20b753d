import { defineNeuralWrapper } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralWrapper({
  name: "reld",
  description: "Weights each training window by how common its level change is, so that abrupt changes count less",
  paper: {
    title: "Deep Imbalanced Time-series Forecasting via Local Discrepancy Density",
    authors: "Park, Lee, Cho, Shin, Kim, Choo, Choi",
    venue: "ECML PKDD",
    year: 2023,
  },
  fidelity: "implemented",
  wraps: { defaultBackbone: "dlinear", needs: ["windowLoss"] },
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  skip({ statistic }, { lookback, horizon, channels }) {
    if (statistic !== "hotelling" || channels <= lookback + horizon - 2) return undefined;
    return (
      `Hotelling's statistic cannot estimate the covariance of ${channels} channels from the ${lookback + horizon} ` +
      "rows of a window. Set reld.statistic=welch, or use longer windows."
    );
  },
  wrap: async (setup) => (await import("./reld.js")).reld(setup),
});
