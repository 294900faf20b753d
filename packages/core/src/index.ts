export { type NdArray, sizeOf } from "./array.js";
export { InputError, messageOf, nearestName, unknownName } from "./errors.js";
export * from "./plugin.js";
export { createRandom, type Random } from "./random.js";
export * from "./record.js";
export * from "./scores.js";
export { predictabilitySettingsSchema, scoresSchema } from "./scores-schema.js";
export * from "./suite.js";
export * from "./task.js";
