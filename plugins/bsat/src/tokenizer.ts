// The B-spline adaptive tokenizer (Algorithm 2), and the choice of its clip factor (equation 7).
import { intervalMasses, placeKnots, type SplineShape } from "./knots.js";
import { basisOf, fitError, fitSpline } from "./spline.js";

export interface TokenizerSettings extends SplineShape {
  /** g */
  readonly clipFactor: number;
  readonly maxCoefficient: number;
}

export interface Tokens {
  readonly coefficients: Float64Array;
  /** The middle of each basis function's support, in steps from the window's start. */
  readonly centres: Float64Array;
  readonly ridged: boolean;
  /** How many coefficients were clipped. */
  readonly clipped: number;
}

/** The n tokens of one channel of one window, from those values alone. */
export function tokenize(values: ArrayLike<number>, settings: TokenizerSettings): Tokens {
  const { tokens, degree, clipFactor, maxCoefficient } = settings;
  const knots = placeKnots(intervalMasses(values, degree), settings, clipFactor);
  const { coefficients, ridged } = fitSpline(basisOf(knots, degree, values.length), values);
  const centres = new Float64Array(tokens);
  let clipped = 0;
  for (let i = 0; i < tokens; i++) {
    centres[i] = ((knots[i] + knots[i + degree + 1]) / 2) * (values.length - 1);
    if (Math.abs(coefficients[i]) <= maxCoefficient) continue;
    coefficients[i] = Math.sign(coefficients[i]) * maxCoefficient;
    clipped++;
  }
  return { coefficients, centres, ridged, clipped };
}

/** From 0.10 to 1.25 in steps of 0.01: the first factor whose worst piecewise linear fit is best. */
export function chooseClipFactor(windows: readonly ArrayLike<number>[], tokens: number): number {
  const trials = windows.map((values) => ({ values, masses: intervalMasses(values, 1) }));
  let best = { factor: 0.1, error: Number.POSITIVE_INFINITY };
  for (let hundredths = 10; hundredths <= 125; hundredths++) {
    const factor = hundredths / 100;
    let worst = 0;
    // A factor has lost once one window fits as badly as the best factor's worst, so the hardest is moved to the front.
    for (let place = 0; place < trials.length && worst < best.error; place++) {
      const { values, masses } = trials[place];
      const basis = basisOf(placeKnots(masses, { tokens, degree: 1 }, factor), 1, values.length);
      const error = fitError(basis, fitSpline(basis, values).coefficients, values);
      if (error <= worst) continue;
      worst = error;
      [trials[0], trials[place]] = [trials[place], trials[0]];
    }
    if (worst < best.error) best = { factor, error: worst };
  }
  return best.factor;
}
