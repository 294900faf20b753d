// The four kinds of expert (equations 6 to 9), each [N, B, C, D] -> the same.
import {
  constantMatrix,
  conv1d,
  feedForward,
  inverseRealDft,
  layerNorm,
  linear,
  narrow,
  type PassLayer,
  realDft,
  tf,
  type Weights,
} from "@stratacast/nn";

/** The patterns that drift can call for, in the order in which a layer's slots take them. */
export const PATTERNS = ["trend", "seasonality", "fluctuation"] as const;
export type Pattern = (typeof PATTERNS)[number];
export type ExpertKind = "identity" | Pattern;

const TREND_PATCHES = 13;
const SEASONALITY_DROPOUT = 0.1;
const ORTHONORMAL = { orthonormal: true };

/** [N, ...] and [N, M] -> [M, ...]. With patches on the first axis this is one flat product. */
function alongPatches(x: tf.Tensor, matrix: tf.Tensor): tf.Tensor {
  return tf.reshape(tf.matMul(matrix, tf.reshape(x, [x.shape[0], -1]), true, false), x.shape.with(0, -1));
}

const halves = (x: tf.Tensor): tf.Tensor[] => tf.split(x, 2, x.rank - 1);
const unit = (size: number): tf.Tensor => constantMatrix(size, size, (row, column) => Number(row === column));

function trend(weights: Weights, width: number, dropout: number): PassLayer {
  const transform = feedForward(weights, { width, hiddenWidth: 2 * width, dropout });
  // Patches beyond either end count as zeros.
  const share = (from: number, to: number): number => Number(Math.abs(from - to) < TREND_PATCHES / 2) / TREND_PATCHES;
  return (x, pass) => transform(alongPatches(x, constantMatrix(x.shape[0], x.shape[0], share)), pass);
}

function seasonality(weights: Weights, width: number): PassLayer {
  const wide = 2 * width;
  const filter = feedForward(weights.scope("filter"), { width: wide, hiddenWidth: wide, activation: tf.tanh });
  const toAngles = linear(weights.scope("angles"), width, wide);
  const fromWaves = linear(weights.scope("waves"), wide, width);
  const output = linear(weights.scope("output"), width, width);
  return (x, pass) => {
    const [patches] = x.shape;
    const bins = Math.floor(patches / 2);
    // Each transform of the unit vectors is that transform's matrix.
    const basis = realDft(unit(patches), ORTHONORMAL);
    const spectrum = [basis.real, basis.imaginary].map((part) => alongPatches(x, narrow(part, 1, 0, bins)));
    const [real, imaginary] = halves(filter(tf.concat(spectrum, 3), pass)); // [bins, B, C, D]
    const [one, zero] = [unit(bins), tf.zeros([bins, bins])];
    const filtered = tf.add(
      alongPatches(real, inverseRealDft({ real: one, imaginary: zero }, patches, ORTHONORMAL)),
      alongPatches(imaginary, inverseRealDft({ real: zero, imaginary: one }, patches, ORTHONORMAL)),
    );
    const [first, second] = halves(toAngles(filtered));
    return pass.dropout(output(fromWaves(tf.concat([tf.sin(first), tf.cos(second)], 3))), SEASONALITY_DROPOUT);
  };
}

function fluctuation(weights: Weights, width: number): PassLayer {
  const convolutions = [2, 1].map((dilation) =>
    conv1d(weights.scope(`dilation${dilation}`), width, 2 * width, { size: 3, dilation }),
  );
  const norm = layerNorm(weights.scope("norm"), width);
  const swapLeading = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 0, 2]);
  return (x) => {
    let local = swapLeading(tf.reshape(x, [x.shape[0], -1, width])); // [B * C, N, D]
    for (const convolution of convolutions) {
      const [value, gate] = halves(convolution(local));
      local = tf.mul(value, tf.sigmoid(gate));
    }
    return norm(tf.add(tf.reshape(swapLeading(local), x.shape), x));
  };
}

export const EXPERTS: Readonly<Record<ExpertKind, (weights: Weights, width: number, dropout: number) => PassLayer>> = {
  identity: (weights, width) => linear(weights, width, width),
  trend,
  seasonality,
  fluctuation,
};
