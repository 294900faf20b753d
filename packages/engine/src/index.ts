export { type BackendRequest, useBackend } from "./backends.js";
export { type Arrays, type CompiledFunction, compile, fresh, onHost, type Tensors } from "./compile.js";
export { stopGradient, valueAndGradients } from "./gradients.js";
export * as tf from "./tf.js";
