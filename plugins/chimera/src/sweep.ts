// The two-dimensional recurrence (equations 6 to 8). The paper's scan operator is not associative, so a prefix sum
// over it would be wrong. Instead the anti-diagonals are swept in turn: cells with equal v + t are independent.
import { narrow, tf } from "@stratacast/nn";

/** A tensor over a grid is [directions, cells x windows, ...], with its cells in the order of the sweep. */
export interface Grid {
  readonly variates: number;
  readonly steps: number;
  readonly windows: number;
}

/** The variates on each anti-diagonal, in rising order. */
function diagonalsOf({ variates, steps }: Grid): number[][] {
  const all = Array.from({ length: variates }, (_, v) => v);
  return Array.from({ length: variates + steps - 1 }, (_, k) => all.filter((v) => v <= k && k - v < steps));
}

/** For each place in the sweep, its cell as v T + t. The second direction takes the variates last to first. */
function sweepOrder(grid: Grid, direction: number): number[] {
  const { variates, steps } = grid;
  return diagonalsOf(grid).flatMap((diagonal, k) =>
    diagonal.map((v) => (direction ? variates - 1 - v : v) * steps + k - v),
  );
}

function inverseOf(order: readonly number[]): number[] {
  const inverse = [...order];
  for (const [place, cell] of order.entries()) inverse[cell] = place;
  return inverse;
}

/** Reorders the first axis. The gradient of a general gather would be a dense product. */
function permute(x: tf.Tensor, order: readonly number[]): tf.Tensor {
  const pick = (from: tf.Tensor, places: readonly number[]): tf.Tensor =>
    tf.gather(from, tf.tensor1d([...places], "int32"));
  return tf.customGrad((input) => ({
    value: pick(input as tf.Tensor, order),
    gradFunc: (dy) => pick(dy, inverseOf(order)),
  }))(x);
}

/** [C, T, B, d] -> [directions, cells B, d] */
export function toSweep(x: tf.Tensor, grid: Grid, directions: number): tf.Tensor {
  const cells = tf.reshape(x, [grid.variates * grid.steps, -1]);
  const ordered = Array.from({ length: directions }, (_, direction) => permute(cells, sweepOrder(grid, direction)));
  return tf.reshape(tf.concat(ordered), [directions, -1, x.shape[x.rank - 1]]);
}

/** [directions, cells B, d] -> [C, T, B, d] for each direction */
export function fromSweep(y: tf.Tensor, grid: Grid): tf.Tensor[] {
  const { variates, steps, windows } = grid;
  return tf
    .unstack(tf.reshape(y, [y.shape[0], variates * steps, -1]))
    .map((cells, direction) =>
      tf.reshape(permute(cells, inverseOf(sweepOrder(grid, direction))), [variates, steps, windows, -1]),
    );
}

/** Cuts a tensor over the grid into its anti-diagonals. */
export function byDiagonal(x: tf.Tensor, grid: Grid): tf.Tensor[] {
  return tf.split(
    x,
    diagonalsOf(grid).map(({ length }) => length * grid.windows),
    1,
  );
}

/** The M cells of one anti-diagonal, over all windows. A state stacks h1 on h2: [directions, M, 2N, d]. */
export interface Cells {
  /** [directions, M, 4N + 1, 2N]: its rows weigh the state at (v, t - 1), the state at (v - 1, t) and the input. */
  readonly transition: tf.Tensor;
  /** [directions, M, d] */
  readonly input: tf.Tensor;
}

export interface Swept {
  /** [directions, cells B, 2N, d] */
  readonly states: tf.Tensor;
  /** Each variate's state at the last step, [directions, B, 2N, d]. */
  readonly final: tf.Tensor[];
}

/**
 * Runs the recurrence from each variate's `initial` state, [directions, B, 2N, d]. `cellsAt` is given an anti-diagonal
 * and its states one step earlier, from which a closed loop makes its input.
 */
export function sweep(
  grid: Grid,
  initial: readonly tf.Tensor[],
  cellsAt: (diagonal: number, earlier: tf.Tensor) => Cells,
): Swept {
  const { variates, steps, windows } = grid;
  const diagonals = diagonalsOf(grid);
  const states: tf.Tensor[] = [];
  /** The states of variates `from` to `to` on the anti-diagonal k, as a list of one tensor or none. */
  const span = (k: number, from: number, to: number): tf.Tensor[] =>
    to < from ? [] : [narrow(states[k], 1, (from - diagonals[k][0]) * windows, (to - from + 1) * windows)];

  for (const [k, diagonal] of diagonals.entries()) {
    const [first, last] = [diagonal[0], diagonal[diagonal.length - 1]];
    const earlier = tf.concat([...span(k - 1, first, Math.min(last, k - 1)), ...(k < variates ? [initial[k]] : [])], 1);
    const aboveTheFirst = first === 0 ? [tf.zeros(initial[0].shape)] : [];
    const above = tf.concat([...aboveTheFirst, ...span(k - 1, Math.max(first - 1, 0), last - 1)], 1);
    const { transition, input } = cellsAt(k, earlier);
    states.push(tf.matMul(transition, tf.concat([earlier, above, tf.expandDims(input, 2)], 2), true));
  }
  return { states: tf.concat(states, 1), final: initial.flatMap((_, v) => span(v + steps - 1, v, v)) };
}
