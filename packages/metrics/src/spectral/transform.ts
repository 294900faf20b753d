import type { WelchSetting } from "@stratacast/core";

/** Periodic tapers, as the coefficients of a0 - a1 cos(t) + a2 cos(2t). */
const TAPERS = { hann: [0.5, 0.5, 0], hamming: [0.54, 0.46, 0], blackman: [0.42, 0.5, 0.08] } as const;

/** Frequencies from zero to Nyquist. */
export function binsOf(segment: number): number {
  return Math.floor(segment / 2) + 1;
}

/**
 * The DFT of one tapered segment, scaled so that its squared magnitude is a power.
 *
 * Segments are short and of any length (32, 84, 171), so this is a product with a table and not an FFT. Folding the
 * segment about its middle halves the work, and at an even length the bins f and M/2 - f share their products.
 */
export class SegmentTransform {
  readonly length: number;
  readonly bins: number;
  /** [bins, 2]: the transform of a constant 1, with which a mean can be removed afterwards. */
  readonly ofConstant: Float64Array;
  private readonly taper: Float64Array;
  /** Folded steps, padded with a zero to an even count, and the bins that have a row in the table. */
  private readonly terms: number;
  private readonly rows: number;
  /** [rows, terms, 2]: cosine and minus sine. */
  private readonly table: Float64Array;
  /** [terms, 2]: the sum and the difference of steps n and M - n. */
  private readonly folded: Float64Array;

  constructor({ segment, taper }: Pick<WelchSetting, "segment" | "taper">) {
    this.length = segment;
    this.bins = binsOf(segment);
    const turn = (2 * Math.PI) / segment;
    const [a0, a1, a2] = TAPERS[taper];
    const weights = new Float64Array(segment).map((_, n) => a0 - a1 * Math.cos(turn * n) + a2 * Math.cos(2 * turn * n));
    const norm = Math.sqrt(weights.reduce((total, weight) => total + weight * weight, 0));
    this.taper = weights.map((weight) => weight / norm);

    this.terms = this.bins + (this.bins % 2);
    this.rows = segment % 2 === 0 ? Math.floor(segment / 4) + 1 : this.bins;
    this.folded = new Float64Array(2 * this.terms);
    this.table = new Float64Array(2 * this.rows * this.terms);
    for (let f = 0, at = 0; f < this.rows; f++) {
      for (let n = 0; n < this.terms; n++) {
        this.table[at++] = Math.cos(turn * ((f * n) % segment));
        this.table[at++] = -Math.sin(turn * ((f * n) % segment));
      }
    }
    this.ofConstant = new Float64Array(2 * this.bins);
    this.apply(new Float64Array(segment).fill(1), 0, this.ofConstant, 0);
  }

  /** Writes [bins, 2] at `out[at]` for the segment that starts at `signal[start]`. */
  apply(signal: Float64Array, start: number, out: Float64Array, at: number): void {
    const { length, bins, taper, rows, table, folded } = this;
    const even = length % 2 === 0;
    folded[0] = taper[0] * signal[start];
    for (let n = 1; 2 * n < length; n++) {
      const early = signal[start + n];
      const late = signal[start + length - n];
      folded[2 * n] = taper[n] * (early + late);
      folded[2 * n + 1] = taper[n] * (early - late);
    }
    if (even) folded[length] = taper[bins - 1] * signal[start + bins - 1];

    const width = 2 * this.terms;
    for (let f = 0; f < rows; f++) {
      let evenReal = 0;
      let evenImaginary = 0;
      let oddReal = 0;
      let oddImaginary = 0;
      for (let i = 0, row = f * width; i < width; i += 4, row += 4) {
        evenReal += folded[i] * table[row];
        evenImaginary += folded[i + 1] * table[row + 1];
        oddReal += folded[i + 2] * table[row + 2];
        oddImaginary += folded[i + 3] * table[row + 3];
      }
      if (even) {
        const mirror = at + 2 * (bins - 1 - f);
        out[mirror] = evenReal - oddReal;
        out[mirror + 1] = oddImaginary - evenImaginary;
      }
      out[at + 2 * f] = evenReal + oddReal;
      out[at + 2 * f + 1] = evenImaginary + oddImaginary;
    }
  }
}
