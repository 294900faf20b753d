// The two ways in which the network knows time (Section 4.2).
import { constantMatrix, project, tf } from "@stratacast/nn";

const CYCLE = 4096;

/** Omega [rows, width]: channel j is the cosine (j even) or sine (j odd) of 2 pi t 2^j / 4096. */
export function absolutePositions(rows: number, width: number): tf.Tensor {
  return constantMatrix(rows, width, (t, j) => {
    // Whole turns are removed in integers, since 2^j would swamp the phase. From j = 12 on nothing else is left.
    const phase = (t * Math.min(2 ** j, CYCLE)) % CYCLE;
    return (j % 2 === 0 ? Math.cos : Math.sin)((2 * Math.PI * phase) / CYCLE);
  });
}

/** Radians per step of a head's pair of channels: periods from 6 to 192 steps. The last quarter does not turn. */
function frequency(pair: number, headWidth: number): number {
  const turning = Math.ceil((3 * headWidth) / 8);
  return pair < turning ? (2 * Math.PI) / (6 * 32 ** (pair / Math.max(1, turning - 1))) : 0;
}

/** RoPE on [..., rows, heads * headWidth], whose first row is at the time `start`. */
export function rotate(x: tf.Tensor, headWidth: number, start: number): tf.Tensor {
  const [rows, width] = x.shape.slice(-2);
  const table = (wave: (angle: number) => number): tf.Tensor =>
    constantMatrix(rows, width, (t, j) => wave((start + t) * frequency(Math.floor((j % headWidth) / 2), headWidth)));
  // (a, b) -> (-b, a) in every pair.
  const quarterTurn = constantMatrix(width, width, (from, to) => (to === (from ^ 1) ? to - from : 0));
  return tf.add(tf.mul(x, table(Math.cos)), tf.mul(project(x, quarterTurn), table(Math.sin)));
}
