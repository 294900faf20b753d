import { definePlugin } from "@stratacast/core";
import { options } from "./options.js";
import { MOST_HORIZON } from "./recipe.js";

export default definePlugin({
  name: "apollo-pfn",
  protocol: 1,
  description: "Zero-shot: a small time-aware transformer, pretrained on synthetic causal graphs alone",
  paper: {
    title: "Time-Aware Prior Fitted Networks for Zero-Shot Forecasting with Exogenous Variables",
    authors: "Potapczynski, Selvam, Konstantinova, et al.",
    year: 2026,
    url: "https://arxiv.org/abs/2603.15802",
  },
  fidelity: "adapted",
  pretrainedOn: ["synthetic series from its own prior"],
  capabilities: { quantiles: true, covariates: true, tracks: ["standard", "covariates", "graph", "missing", "online"] },
  options,
  skip(_, { lookback, horizon }) {
    if (horizon > MOST_HORIZON) return `it was pretrained on horizons of up to ${MOST_HORIZON} steps`;
    return lookback < 2 ? "it needs two steps of history to find a scale" : undefined;
  },
  create: async (...setup) => (await import("./forecaster.js")).zeroShotForecaster(...setup),
});
