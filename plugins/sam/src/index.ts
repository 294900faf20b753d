// Sharpness-aware minimisation (Foret et al., ICLR 2021). The step itself is the training loop's.
import { defineNeuralWrapper } from "@stratacast/nn/plugin";

export default defineNeuralWrapper({
  name: "sam",
  description: "Trains a neural plugin on the gradient at the worst nearby weights, which favours flat minima",
  paper: {
    title: "Sharpness-Aware Minimization for Efficiently Improving Generalization",
    authors: "Foret, Kleiner, Mobahi, Neyshabur",
    venue: "ICLR",
    year: 2021,
  },
  fidelity: "implemented",
  wraps: { defaultBackbone: "dlinear", needs: ["training"] },
  capabilities: { seams: ["heads", "cutPoints"] },
  options: {
    type: "object",
    properties: {
      rho: {
        type: "number",
        minimum: 0,
        default: 0.05,
        description: "Radius of the neighbourhood, as one L2 norm over all weights; 0 is plain training",
      },
    },
  },
  wrap({ options: { rho }, backbone, context }) {
    const stages = [backbone.training].flat();
    const own = stages.find(({ sharpnessRadius }) => sharpnessRadius && sharpnessRadius !== rho)?.sharpnessRadius;
    if (own) context.warn(`The backbone already trains with SAM, at radius ${own}. sam.rho=${rho} takes its place.`);
    return { ...backbone, training: stages.map((stage) => ({ ...stage, sharpnessRadius: rho })) };
  },
});
