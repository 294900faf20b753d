import type { OptionsOf } from "@stratacast/core";
import { countOption, dropoutOption } from "@stratacast/nn/plugin";

export const options = {
  type: "object",
  properties: {
    parts: {
      enum: ["both", "global", "local"],
      default: "both",
      description: "The hybrid model, or one of its parts alone",
    },
    rank: { type: "integer", minimum: 1, description: "Basis series; by default half the channels, and at most 8" },
    lambda: {
      type: "number",
      minimum: 0,
      default: 0.2,
      description: "Weight of the basis series' one-step error in the factors' loss",
    },
    alpha: {
      type: "number",
      minimum: 0,
      maximum: 1,
      default: 0.2,
      description: "How far a block's basis series are drawn from the data to their forecast",
    },
    block: countOption(24, "Steps of the history that the basis series absorb at a time"),
    form: {
      enum: ["centred", "paper", "code"],
      default: "centred",
      description:
        "The paper's network about the data's mean or on data shifted above 0, or the residual blocks of its code",
    },
    leveledInit: {
      type: "boolean",
      default: true,
      description: "Start each network as a mean of the past; not in the code's form",
    },
    initNoise: {
      type: "number",
      minimum: 0,
      default: 0.03,
      description: "Deviation of the noise that makes LeveledInit's channels differ",
    },
    width: countOption(16, "Channels of the hidden layers"),
    localWidth: { type: "integer", minimum: 1, description: "Those of the local network; by default, width" },
    kernelSize: { type: "integer", minimum: 2, default: 5, description: "Taps of each convolution" },
    layers: {
      type: "integer",
      minimum: 1,
      maximum: 12,
      description: "By default, the most whose field fits in the lookback, and at least 2",
    },
    dropout: dropoutOption(0),
    seasonalLag: {
      type: "boolean",
      default: true,
      description: "Give the local network the value one period before its target, if the lookback holds two periods",
    },
    startEpochs: {
      type: "integer",
      minimum: 0,
      default: 20,
      description: "Epochs of the factors against the untrained network",
    },
    alternations: countOption(3, "Fits of the global network, with one of the factors between each two"),
    epochs: countOption(40, "The most epochs of each later fit"),
    patience: countOption(12, "Epochs with no better validation error before a fit stops"),
    learningRate: {
      type: "number",
      exclusiveMinimum: 0,
      default: 0.002,
      description: "Of both networks, as each fit starts",
    },
    factorRate: { type: "number", exclusiveMinimum: 0, default: 0.02, description: "The learning rate of the factors" },
    decay: {
      type: "number",
      exclusiveMinimum: 0,
      maximum: 1,
      default: 0.93,
      description: "The factor on both rates after each epoch",
    },
    tileSeries: countOption(32, "Series in a training tile"),
    tileSteps: countOption(256, "Steps in a training tile"),
    stepsPerEpoch: countOption(100, "The most tiles in an epoch of a network"),
    validationWindows: countOption(128, "Evenly spaced validation windows that are forecast after each epoch"),
  },
} as const;

export type Options = OptionsOf<typeof options>;
