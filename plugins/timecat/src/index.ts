import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralPlugin({
  name: "timecat",
  description: "A patch Transformer that attends within groups sized per window, linked by group and global tokens",
  paper: { title: "TimeCAT: Hierarchical Context-Aware Transformer with Dynamic Grouping for Time Series Forecasting" },
  fidelity: "reconstructed",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  testOptions: { width: 8, hiddenWidth: 8, heads: 2, patchLength: 4, patchStride: 4, epochs: 2 },
  skip({ groups, patchLength, patchStride }, { lookback }) {
    const patches = Math.floor(Math.max(0, lookback - patchLength) / patchStride) + 2;
    if (patches >= groups) return undefined;
    return `A lookback of ${lookback} gives fewer patches (${patches}) than groups (${groups}). Lower patchLength, patchStride or groups.`;
  },
  build: async (setup) => (await import("./timecat.js")).timecat(setup),
});
