// The discrete Fourier transform of real data as products with constant matrices: TensorFlow.js's FFT has no gradient.
import { tf } from "@stratacast/engine";
import { constantMatrix } from "./constants.js";
import { project } from "./linear.js";

/** Each [..., floor(length / 2) + 1]: bin q makes q cycles in the length. */
export interface Spectrum {
  readonly real: tf.Tensor;
  readonly imaginary: tf.Tensor;
}

export interface FourierSettings {
  /** Divides both directions by sqrt(length). By default only the inverse is divided, by the length. */
  readonly orthonormal?: boolean;
}

const angle = (step: number, bin: number, length: number): number => (2 * Math.PI * ((step * bin) % length)) / length;

/** Along the last axis, as NumPy's `rfft`. */
export function realDft(x: tf.Tensor, { orthonormal }: FourierSettings = {}): Spectrum {
  const length = x.shape[x.rank - 1];
  const scale = orthonormal ? 1 / Math.sqrt(length) : 1;
  const part = (wave: (radians: number) => number): tf.Tensor =>
    project(
      x,
      constantMatrix(length, Math.floor(length / 2) + 1, (step, bin) => scale * wave(-angle(step, bin, length))),
    );
  return { real: part(Math.cos), imaginary: part(Math.sin) };
}

/** Along the last axis, as NumPy's `irfft`. The spectrum may stop early: its missing high bins count as zero. */
export function inverseRealDft(spectrum: Spectrum, length: number, { orthonormal }: FourierSettings = {}): tf.Tensor {
  const bins = spectrum.real.shape[spectrum.real.rank - 1];
  if (2 * (bins - 1) > length) throw new Error(`A real series of ${length} steps cannot have ${bins} frequency bins.`);
  const scale = 1 / (orthonormal ? Math.sqrt(length) : length);
  // Every bin but the constant and the alternating one stands for its mirror image too.
  const copies = (bin: number): number => (bin === 0 || 2 * bin === length ? 1 : 2);
  const part = (values: tf.Tensor, wave: (radians: number) => number): tf.Tensor =>
    project(
      values,
      constantMatrix(bins, length, (bin, step) => scale * copies(bin) * wave(angle(step, bin, length))),
    );
  return tf.sub(part(spectrum.real, Math.cos), part(spectrum.imaginary, Math.sin));
}

/** Each bin's modulus. A tiny constant under the root keeps the gradient finite at zero. */
export function amplitudes({ real, imaginary }: Spectrum): tf.Tensor {
  return tf.sqrt(tf.add(tf.add(tf.square(real), tf.square(imaginary)), 1e-12));
}
