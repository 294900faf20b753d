// New steps of the basis series, with no retraining (appendix B), in closed form.
import type { NdArray } from "@stratacast/core";
import type { Tensors } from "@stratacast/engine";
import { project, swapAxes, tf } from "@stratacast/nn";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

export const RIDGE = 0.1;
/** Keeps a block that lies on its floor, or a direction that no loading has, from dividing by zero. */
const TINY = 1e-6;

/** F'F = Q diag(eigenvalues) Q', which turns every system (u F'F + v I) m = b into a division. */
export function spectrumOf({
  data,
  shape: [rows, rank],
}: NdArray): Readonly<Record<"eigenvectors" | "eigenvalues", NdArray>> {
  const found = new EigenvalueDecomposition(Matrix.from1DArray(rows, rank, data).gram(), { assumeSymmetric: true });
  return {
    eigenvectors: { data: Float32Array.from(found.eigenvectorMatrix.to1DArray()), shape: [rank, rank] },
    eigenvalues: { data: Float32Array.from(found.realEigenvalues, (value) => Math.max(value, TINY)), shape: [rank] },
  };
}

/** The M, [windows, steps, rank], that minimises u |M F' - block|^2 + v |M - prior|^2. */
export function solveBasis(
  { loadings, eigenvectors, eigenvalues }: Tensors,
  block: tf.Tensor,
  u: tf.Tensor | number,
  v: tf.Tensor | number,
  prior?: tf.Tensor,
): tf.Tensor {
  const fromData = tf.mul(project(block, loadings), u);
  const rotated = project(prior ? tf.add(fromData, tf.mul(prior, v)) : fromData, eigenvectors);
  return project(tf.div(rotated, tf.add(tf.mul(eigenvalues, u), v)), swapAxes(eigenvectors));
}

/** The weight that makes a sum of squared errors on `x` a share of its own sum of squares above `floor`, per window. */
export function relativeWeight(share: number, x: tf.Tensor, floor: tf.Tensor): tf.Tensor {
  const meanSquare = tf.mean(tf.square(tf.sub(x, floor)), [1, 2], true);
  return tf.div(share / (x.shape[2] as number), tf.add(meanSquare, TINY));
}
