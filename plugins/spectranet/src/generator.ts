// The latent spectral decomposition (equations 7 and 8) and the top-down convolutional decoder (equation 9).
import type { Task } from "@stratacast/core";
import { batchNorm, constantMatrix, narrow, type Pass, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";
import { type Span, upsampling } from "./upsampling.js";

export interface Generator {
  /** The length of a latent, d. */
  readonly latentSize: number;
  /** [B, d] -> [B, lookback + horizon, channels] */
  generate(latent: tf.Tensor, pass: Pass): tf.Tensor;
}

/** Row `row` of the basis at column `time` of `columns`: powers of time, then cosines, then sines. */
function basis(row: number, time: number, columns: number, degree: number): number {
  const u = time / columns;
  if (row <= degree) return u ** row;
  const harmonic = row - degree - 1;
  return (harmonic < columns / 2 ? Math.cos : Math.sin)(2 * Math.PI * (harmonic % (columns / 2)) * u);
}

export function createGenerator(
  weights: Weights,
  { lookback, horizon, channels }: Task,
  { filters, kernelSize, degree }: Options,
): Generator {
  const steps = lookback + horizon;
  // Half the window, made even, since there are as many cosines as sines.
  const columns = 2 * Math.ceil(steps / 4);
  const latentSize = degree + 1 + columns;
  const widths = [latentSize, 2 * filters, filters, channels];
  const lengths = [columns, columns, steps, steps];
  const layers = [0, 1, 2].map((index) => {
    const scope = weights.scope(`layer${index + 1}`);
    const [inputs, outputs] = widths.slice(index);
    const convolution = upsampling(scope, { inputLength: lengths[index], inputs, outputs, kernelSize });
    const norm = index < 2 ? batchNorm(scope.scope("norm"), outputs) : undefined;
    return { convolution, norm, cropStart: Math.floor((convolution.length - lengths[index + 1]) / 2) };
  });

  /** A span of the cropped output of the first `depth` layers, [B, span, width]. With none, it is the embedding E. */
  function decode(latent: tf.Tensor, depth: number, { start, length }: Span, pass: Pass): tf.Tensor {
    if (depth === 0) {
      const templates = constantMatrix(length, latentSize, (time, row) => basis(row, start + time, columns, degree));
      return tf.mul(tf.expandDims(latent, 1), templates);
    }
    const { convolution, norm, cropStart } = layers[depth - 1];
    const kept = { start: cropStart + start, length };
    // Batch statistics are taken before the crop. Running ones are fixed, so what the crop discards need not be computed.
    const computed = norm && pass.training ? { start: 0, length: convolution.length } : kept;
    const raw = convolution.apply(decode(latent, depth - 1, convolution.reads(computed), pass), computed);
    return norm ? tf.relu(narrow(norm(raw, pass), 1, kept.start - computed.start, length)) : raw;
  }

  return { latentSize, generate: (latent, pass) => decode(latent, layers.length, { start: 0, length: steps }, pass) };
}
