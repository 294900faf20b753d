import type { Stretch } from "./stretch.js";

/** What keeps a coherence finite: the least that a power counts as, and a term added to a product of two. */
export interface Guard {
  readonly floor: number;
  readonly ridge: number;
}

/** The two guards of the paper's code, on which its published figures depend. */
export const SCP_GUARD: Guard = { floor: 1e-8, ridge: 0 };
export const LUR_GUARD: Guard = { floor: 0, ridge: 1e-12 };

/** The epsilon of equation 14. */
const TIKHONOV = 1e-8;

/** Splits a target's power, frequency by frequency, into the part that some inputs explain linearly and the rest. */
export interface Coherence {
  /** [bins]: Syy. */
  readonly power: Float64Array;
  /** [bins]: Syy times the squared coherence. */
  readonly coherent: Float64Array;
  /** Call when the inputs have changed, before `explain`. */
  prepare(): void;
  explain(target: Stretch): void;
}

/**
 * Welch estimates of Feng et al. (2026). Where the lengths differ, powers average over all segments and cross-spectra
 * over the last segments of the inputs paired with the first of the target (appendix B.3).
 */
export function createCoherence(inputs: readonly Stretch[], bins: number, guard: Guard): Coherence {
  return inputs.length === 1 ? new SingleCoherence(inputs[0], bins, guard) : new MultipleCoherence(inputs, bins);
}

/** Equation 4. */
class SingleCoherence implements Coherence {
  readonly power: Float64Array;
  readonly coherent: Float64Array;
  private readonly inputPower: Float64Array;
  private readonly cross: Float64Array;

  constructor(
    private readonly input: Stretch,
    bins: number,
    private readonly guard: Guard,
  ) {
    this.power = new Float64Array(bins);
    this.coherent = new Float64Array(bins);
    this.inputPower = new Float64Array(bins);
    this.cross = new Float64Array(2 * bins);
  }

  prepare(): void {
    powerSpectrum(this.input, this.inputPower);
  }

  explain(target: Stretch): void {
    const { power, coherent, inputPower, cross } = this;
    const { floor, ridge } = this.guard;
    powerSpectrum(target, power);
    crossSpectrum(this.input, target, cross);
    for (let f = 0; f < power.length; f++) {
      const shared = cross[2 * f] * cross[2 * f] + cross[2 * f + 1] * cross[2 * f + 1];
      const sxx = Math.max(inputPower[f], floor);
      const syy = Math.max(power[f], floor);
      const squaredCoherence = shared / (sxx * syy + ridge);
      coherent[f] = squaredCoherence < 1 ? squaredCoherence * power[f] : power[f];
    }
  }
}

/** One diagonal entry of equation 15: Syx (Sxx + eI)^-1 Sxy = |L^-1 Sxy|^2, where L L^H = Sxx + eI. */
class MultipleCoherence implements Coherence {
  readonly power: Float64Array;
  readonly coherent: Float64Array;
  /** The lower triangle of L; each entry is [bins, 2]. */
  private readonly factor: Float64Array[][];
  private readonly solved: Float64Array[];

  constructor(
    private readonly inputs: readonly Stretch[],
    bins: number,
  ) {
    this.power = new Float64Array(bins);
    this.coherent = new Float64Array(bins);
    this.factor = inputs.map((_, i) => Array.from({ length: i + 1 }, () => new Float64Array(2 * bins)));
    this.solved = inputs.map(() => new Float64Array(2 * bins));
  }

  prepare(): void {
    for (const [i, row] of this.factor.entries()) {
      this.substitute(this.inputs[i], row, i);
      const diagonal = row[i];
      powerSpectrum(this.inputs[i], this.power);
      for (let f = 0; f < this.power.length; f++) {
        const left = Math.max(0, this.power[f] - squaredNorm(row, i, f));
        diagonal[2 * f] = Math.sqrt(left + TIKHONOV);
      }
    }
  }

  explain(target: Stretch): void {
    const { power, coherent, solved } = this;
    powerSpectrum(target, power);
    this.substitute(target, solved, solved.length);
    for (let f = 0; f < power.length; f++) coherent[f] = Math.min(power[f], squaredNorm(solved, solved.length, f));
  }

  /** Solves L out = Sxy over the first `count` inputs. Stored so, a row of the factor is the conjugate of L's. */
  private substitute(target: Stretch, out: readonly Float64Array[], count: number): void {
    for (let j = 0; j < count; j++) {
      const entry = out[j];
      const row = this.factor[j];
      crossSpectrum(this.inputs[j], target, entry);
      for (let k = 0; k < j; k++) {
        const [a, b] = [row[k], out[k]];
        for (let i = 0; i < entry.length; i += 2) {
          entry[i] -= a[i] * b[i] + a[i + 1] * b[i + 1];
          entry[i + 1] -= a[i] * b[i + 1] - a[i + 1] * b[i];
        }
      }
      for (let i = 0; i < entry.length; i++) entry[i] /= row[j][i & ~1];
    }
  }
}

function squaredNorm(entries: readonly Float64Array[], count: number, f: number): number {
  let total = 0;
  for (let k = 0; k < count; k++) total += entries[k][2 * f] ** 2 + entries[k][2 * f + 1] ** 2;
  return total;
}

function powerSpectrum({ spectra, segments }: Stretch, out: Float64Array): void {
  const width = 2 * out.length;
  const share = 1 / segments;
  for (let f = 0; f < out.length; f++) {
    let total = 0;
    for (let i = 2 * f; i < spectra.length; i += width)
      total += spectra[i] * spectra[i] + spectra[i + 1] * spectra[i + 1];
    out[f] = total * share;
  }
}

/** The mean of X conj(Y), as [bins, 2]. */
function crossSpectrum(input: Stretch, target: Stretch, out: Float64Array): void {
  const x = input.spectra;
  const y = target.spectra;
  const width = out.length;
  const pairs = Math.min(input.segments, target.segments);
  const skipped = (input.segments - pairs) * width;
  const share = 1 / pairs;
  for (let at = 0; at < width; at += 2) {
    let real = 0;
    let imaginary = 0;
    for (let i = at + skipped, j = at; i < x.length; i += width, j += width) {
      real += x[i] * y[j] + x[i + 1] * y[j + 1];
      imaginary += x[i + 1] * y[j] - x[i] * y[j + 1];
    }
    out[at] = real * share;
    out[at + 1] = imaginary * share;
  }
}
