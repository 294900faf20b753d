// Complex exponential smoothing (Chu and Lin, section 3.1), in the parameterisation of the authors' code.
import { init, type Layer, tf, type Weights } from "@stratacast/nn";
import {
  Complex,
  dampedOscillation,
  drawnTogether,
  logOfLogUniform,
  longConvolution,
} from "@stratacast/nn/state-space";
import type { Options } from "./options.js";

export type SmoothingSettings = Pick<
  Options,
  "hiddenWidth" | "bidirectional" | "without" | "minRadius" | "maxRadius" | "maxPhase" | "minAlpha" | "maxAlpha"
>;

const LARGEST_MODULUS = 0.9999;

/** Re[beta (1 - lambda^alpha) lambda^(alpha l)], [D, steps], from q = alpha log lambda (equations 10 and 12). */
export function smoothingKernel(q: Complex, beta: Complex | undefined, steps: number): tf.Tensor {
  const capped = new Complex(tf.minimum(q.real, Math.log(LARGEST_MODULUS)), q.imaginary);
  const gain = capped.expm1().scaled(-1);
  return dampedOscillation(beta ? gain.times(beta) : gain, capped, steps);
}

/** The kernels of one direction. */
function smoother(weights: Weights, settings: SmoothingSettings): (steps: number) => tf.Tensor {
  const { hiddenWidth, without, minRadius, maxRadius, maxPhase, minAlpha, maxAlpha } = settings;
  const real = without === "complex";
  const each = <Value>(draw: () => Value): Value[] => Array.from({ length: hiddenWidth }, draw);

  // lambda starts uniform over a sector of a ring. Training log log lambda keeps its gradient bounded (Proposition 1).
  const ringStart = drawnTogether((random) => {
    const logs = each(() => ({
      radius: Math.log(minRadius ** 2 + random.uniform() * (maxRadius ** 2 - minRadius ** 2)) / 2,
      phase: real ? 0 : random.uniform() * maxPhase,
    }));
    return [
      ...logs.map(({ radius, phase }) => Math.log(Math.hypot(radius, phase))),
      ...logs.map(({ radius, phase }) => Math.atan2(phase, radius)),
    ];
  });
  const alphaStart = drawnTogether((random) => {
    const logs = each(() => logOfLogUniform(random, minAlpha, maxAlpha));
    return [...logs, ...logs];
  });
  const logLogLambda = weights.add("logLogLambda", [2, hiddenWidth], ringStart);
  const logAlpha = without === "alpha" ? undefined : weights.add("logAlpha", [2, hiddenWidth], alphaStart);
  const logBeta = without === "beta" ? undefined : weights.add("logBeta", [2, hiddenWidth], init.normal(0.2));

  const inField = (z: Complex): Complex => (real ? new Complex(z.real, tf.zerosLike(z.real)) : z);
  return (steps) => {
    const logLambda = inField(Complex.fromPair(logLogLambda.value).exp());
    // alpha's two parts are exponentiated apart, whereas beta is a complex exponential.
    const q = logAlpha ? logLambda.times(inField(Complex.fromPair(tf.exp(logAlpha.value)))) : logLambda;
    return smoothingKernel(q, logBeta && inField(Complex.fromPair(logBeta.value).exp()), steps);
  };
}

/** Smooths each unit of [..., T, D] along time, and adds the shortcut omega x (equations 13 and 14). */
export function complexSmoothing(weights: Weights, settings: SmoothingSettings): Layer {
  const omega = settings.without === "omega" ? undefined : weights.add("omega", [settings.hiddenWidth], init.normal(1));
  if (omega && settings.without === "smoothing") return (x) => tf.mul(x, omega.value);
  const forward = smoother(weights.scope("forward"), settings);
  const backward = settings.bidirectional ? smoother(weights.scope("backward"), settings) : undefined;
  return (x) => {
    const steps = x.shape[x.rank - 2];
    return longConvolution(x, { forward: forward(steps), backward: backward?.(steps), skip: omega?.value });
  };
}
