import { definePlugin, PLUGIN_PROTOCOL } from "@stratacast/core";
import { options } from "./options.js";

export default definePlugin({
  name: "deepglo",
  protocol: PLUGIN_PROTOCOL,
  description: "A low-rank factorisation rolled forward by one convolutional network, and refined by another",
  paper: {
    title: "Think Globally, Act Locally: A Deep Neural Network Approach to High-Dimensional Time Series Forecasting",
    authors: "Sen, Yu, Dhillon",
    venue: "NeurIPS",
    year: 2019,
  },
  fidelity: "adapted",
  options,
  testOptions: { width: 4, layers: 2, block: 6, startEpochs: 1, alternations: 2, epochs: 2 },
  skip({ rank }, { series, channels }) {
    if (series > 1)
      return "deepglo factorises one matrix of series that share their steps. Give them as the columns of a wide file.";
    return rank && rank > channels ? `deepglo.rank is ${rank}, but there are only ${channels} channels.` : undefined;
  },
  create: async (...setup) => (await import("./deepglo.js")).deepglo(...setup),
});
