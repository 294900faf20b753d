// Layers over images with the channels first: [B, channels, rows, columns]. The few channels of a small network then
// leave long rows, which processors broadcast, join and normalise quickly.
export { depthwiseConv, type ImageConvSettings, imageConv } from "./convolution.js";
export { groupNorm } from "./normalization.js";
export { resize, spaceToDepth, upsample } from "./resize.js";
