import type { OptionsOf } from "@stratacast/core";
import { countOption, trainingOptions } from "@stratacast/nn/plugin";

const weightOption = (value: number, description: string) =>
  ({ type: "number", minimum: 0, default: value, description }) as const;

export const options = {
  type: "object",
  properties: {
    width: countOption(8, "D: the base width of the encoder, the context network and the U-Net"),
    levels: { ...countOption(3, "Levels of the U-Net, each half the size of the one above"), minimum: 2, maximum: 6 },
    groups: countOption(4, "Groups of each group norm"),
    heads: countOption(4, "Attention heads"),
    headWidth: countOption(8, "Width of each attention head"),
    backboneWidth: { ...countOption(16, "Width of the backbone's latent frames"), minimum: 2, multipleOf: 2 },
    lstmLayers: countOption(1, "ConvLSTM layers of the backbone; all but the last are twice its width"),
    physicsSize: {
      type: "integer",
      enum: [3, 5, 7],
      default: 7,
      description: "Size of the physical cell's kernels, which learn derivatives of lower order than this",
    },
    samplingSteps: { ...countOption(5, "DDIM steps for each segment"), maximum: 1000 },
    energyWeight: weightOption(1, "Weight of the attention-energy loss; 0 turns it off"),
    relativeEnergy: {
      type: "boolean",
      default: false,
      description: "Divides energies by their mean, so that silencing the attention no longer lowers the energy loss",
    },
    reconstructionWeight: weightOption(1, "Weight of the encoder's reconstruction loss"),
    diffusionWeight: weightOption(5, "Weight of the diffusion loss"),
    backboneWeight: { type: "number", exclusiveMinimum: 0, default: 5, description: "Weight of the backbone's loss" },
    alpha: {
      type: "number",
      exclusiveMinimum: 0,
      exclusiveMaximum: 1,
      default: 0.75,
      description: "A head is weak below this share of the mean energy",
    },
    backboneEpochs: { ...countOption(7, "Epochs of the backbone alone, before all is trained together"), minimum: 0 },
    stepsPerEpoch: countOption(60, "The most batches in an epoch"),
    ...trainingOptions({ epochs: 3, patience: 5, batchSize: 8, learningRate: 5e-3 }),
  },
} as const;

export type Options = OptionsOf<typeof options>;
