import type { Random } from "@stratacast/core";
import { init, linear, swapAxes, tf, type Weights } from "@stratacast/nn";

/** Each [entities, d]. */
export interface LstmState {
  readonly hidden: tf.Tensor;
  readonly cell: tf.Tensor;
}

/** [steps, entities, d] -> the hidden state after each step, in the same shape, and the last state. */
export type Lstm = (
  sequence: tf.Tensor,
  initial: LstmState,
) => { readonly outputs: tf.Tensor; readonly last: LstmState };

/** Keras's start for a recurrent kernel: orthonormal rows, by Gram-Schmidt. */
function orthogonal(columns: number): init.Initializer {
  const rows: number[][] = [];
  function nextRow(random: Random): number[] {
    let row = Array.from({ length: columns }, random.normal);
    for (const earlier of rows) {
      const overlap = earlier.reduce((sum, value, j) => sum + value * row[j], 0);
      row = row.map((value, j) => value - overlap * earlier[j]);
    }
    const norm = Math.hypot(...row);
    return row.map((value) => value / norm);
  }
  return (random, index) => {
    if (index % columns === 0) rows.push(nextRow(random));
    return rows[rows.length - 1][index % columns];
  };
}

/** One layer. The columns of `input` and `recurrent` hold the input, forget, output and candidate parts, in that order. */
export function lstm(weights: Weights, width: number): Lstm {
  const fromInput = linear(weights.scope("input"), width, 4 * width, {
    kernel: init.glorot(width, 4 * width),
    bias: (_, column) => Number(Math.floor(column / width) === 1),
  });
  const recurrent = weights.add("recurrent", [width, 4 * width], orthogonal(4 * width));

  return (sequence, initial) => {
    // Inside the loop features come first, [d, entities], so that each gate is one contiguous block.
    let [hidden, cell] = [swapAxes(initial.hidden), swapAxes(initial.cell)];
    const outputs = tf.unstack(swapAxes(fromInput(sequence))).map((step) => {
      const [gates, candidate] = tf.split(tf.add(step, tf.matMul(recurrent.value, hidden, true)), [3 * width, width]);
      const [input, forget, output] = tf.split(tf.sigmoid(gates), 3);
      cell = tf.add(tf.mul(forget, cell), tf.mul(input, tf.tanh(candidate)));
      hidden = tf.mul(output, tf.tanh(cell));
      return hidden;
    });
    return { outputs: swapAxes(tf.stack(outputs)), last: { hidden: swapAxes(hidden), cell: swapAxes(cell) } };
  };
}
