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

/**
 * RoPE's periods, for even and odd heads. A network this small does not learn to find a season at any period, but soon
 * learns to follow one at which its keys turn. So these lie on the harmonics of a day of hours and a week of days.
 */
const ROTARY_PERIODS = [
  [6, 8, 12, 24, 48, 96],
  [3.5, 7, 17, 34, 72, 168],
];

/** Radians per step. A head's further pairs of channels do not turn, so they can match content at any distance. */
function frequency(channel: number, headWidth: number): number {
  const period = ROTARY_PERIODS[Math.floor(channel / headWidth) % 2].at(Math.floor((channel % headWidth) / 2));
  return period ? (2 * Math.PI) / period : 0;
}

/** RoPE on [..., rows, heads * headWidth], whose first row is at the time `start`. */
export function rotate(x: tf.Tensor, headWidth: number, start: number): tf.Tensor {
  const [rows, width] = x.shape.slice(-2);
  const table = (wave: (angle: number) => number): tf.Tensor =>
    constantMatrix(rows, width, (t, j) => wave((start + t) * frequency(j, headWidth)));
  // (a, b) -> (-b, a) in every pair.
  const quarterTurn = constantMatrix(width, width, (from, to) => (to === (from ^ 1) ? to - from : 0));
  return tf.add(tf.mul(x, table(Math.cos)), tf.mul(project(x, quarterTurn), table(Math.sin)));
}
