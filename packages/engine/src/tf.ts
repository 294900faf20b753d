// TensorFlow.js, with its host-side random functions guarded: a trace would freeze their draw into a constant.
import * as tfjs from "@tensorflow/tfjs";
import { currentTrace } from "./trace/trace.js";

export * from "@tensorflow/tfjs";

function hostOnly<Draw extends (...parameters: never[]) => unknown>(name: string, draw: Draw): Draw {
  const guarded = (...parameters: never[]): unknown => {
    if (currentTrace()) {
      throw new Error(
        `tf.${name} would give the same numbers on every call of a compiled function. ` +
          "In a network use pass.dropout or pass.noise; elsewhere use fresh().",
      );
    }
    return draw(...parameters);
  };
  return guarded as Draw;
}

export const dropout: typeof tfjs.dropout = hostOnly("dropout", tfjs.dropout);
export const multinomial: typeof tfjs.multinomial = hostOnly("multinomial", tfjs.multinomial);
export const rand: typeof tfjs.rand = hostOnly("rand", tfjs.rand);
export const randomGamma: typeof tfjs.randomGamma = hostOnly("randomGamma", tfjs.randomGamma);
export const randomNormal: typeof tfjs.randomNormal = hostOnly("randomNormal", tfjs.randomNormal);
export const randomStandardNormal: typeof tfjs.randomStandardNormal = hostOnly(
  "randomStandardNormal",
  tfjs.randomStandardNormal,
);
export const randomUniform: typeof tfjs.randomUniform = hostOnly("randomUniform", tfjs.randomUniform);
export const randomUniformInt: typeof tfjs.randomUniformInt = hostOnly("randomUniformInt", tfjs.randomUniformInt);
export const truncatedNormal: typeof tfjs.truncatedNormal = hostOnly("truncatedNormal", tfjs.truncatedNormal);
