import { type Arrays, type CompiledFunction, compile, type Tensors } from "@stratacast/engine";
import { prefixed, unprefixed } from "./inputs.js";
import { Pass } from "./pass.js";
import { type Weight, type Weights, withWeights } from "./weights.js";

export const WEIGHT = "weight/";

export function weightArrays(weights: readonly Weight[]): Arrays {
  return prefixed(WEIGHT, Object.fromEntries(weights.map((weight) => [weight.name, weight])));
}

/** Compiles a function that reads the weights, as they are at each call, and does not train. */
export function compileWithWeights(
  weights: Weights,
  compute: (inputs: Tensors, pass: Pass) => Tensors,
): CompiledFunction {
  const compiled = compile((tensors) => withWeights(unprefixed(WEIGHT, tensors), () => compute(tensors, new Pass())));
  return { run: (inputs) => compiled.run({ ...inputs, ...weightArrays(weights.list()) }), dispose: compiled.dispose };
}
