import { defineNeuralPlugin } from "stratacast/nn/plugin";
import { options } from "./options.js";

// Training, early stopping, saving and loading come with defineNeuralPlugin.
export default defineNeuralPlugin({
  name: "my-model",
  description: "A residual perceptron over time",
  capabilities: { seams: ["heads", "cutPoints"] },
  options,
  // Small, so that the conformance checks are quick.
  testOptions: { width: 8, epochs: 2 },
  // Imported late, so that listing plugins does not load TensorFlow.js.
  build: async (setup) => (await import("./model.js")).createNetwork(setup),
});
