import type { HippoSystem, Modes } from "@stratacast/nn/state-space";
import { Matrix, solve } from "ml-matrix";

/** C (I - Ab^T) V for a real row C at the step size dt: what `s4Kernel` takes in place of C, real parts first. */
export function modalReadout(
  row: readonly number[],
  { transition }: Pick<HippoSystem, "transition">,
  modes: Modes,
  step: number,
  steps: number,
): number[] {
  const half = new Matrix(transition).mul(step / 2);
  const discrete = solve(Matrix.eye(half.rows).sub(half), Matrix.eye(half.rows).add(half));
  let advanced = Matrix.rowVector([...row]);
  for (let t = 0; t < steps; t++) advanced = advanced.mmul(discrete);
  // C V is the conjugate of V^H C.
  return modes
    .project(row.map((value, n) => value - advanced.get(0, n)))
    .map((part, index) => (index < modes.frequencies.length ? part : -part));
}
