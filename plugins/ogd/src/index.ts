import { defineNeuralWrapper } from "@stratacast/nn/plugin";
import { options } from "./options.js";

export default defineNeuralWrapper({
  name: "ogd",
  description: "Goes on training a neural plugin through the test period, by one plain gradient step per release",
  paper: {
    title: "Online Convex Programming and Generalized Infinitesimal Gradient Ascent",
    authors: "Zinkevich",
    venue: "ICML",
    year: 2003,
  },
  fidelity: "adapted",
  wraps: { defaultBackbone: "dlinear", needs: ["training"] },
  capabilities: { tracks: ["online"], online: true, seams: ["heads", "cutPoints"] },
  options,
  wrap: async (setup) => (await import("./ogd.js")).ogd(setup),
});
