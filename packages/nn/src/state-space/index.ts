export { type Basis, type HippoSystem, hippoSystem, type Modes, normalModes } from "./bases.js";
export { dropFeatures, featureNorm, gatedOutput, projectBlocks, residualStack } from "./blocks.js";
export { Complex } from "./complex.js";
export { drawnTogether, inverseSoftplus, logOfLogUniform } from "./initializers.js";
export { dampedOscillation, type LongKernel, longConvolution } from "./long-convolution.js";
export { linearScan } from "./scan.js";
export { forecastingShell, type ShellOptions, trailingPatches } from "./shell.js";
