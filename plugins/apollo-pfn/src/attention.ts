// Attention along the two axes of a table of cells [F columns, B problems, N rows, D].
import { stopGradient } from "@stratacast/engine";
import {
  constantMatrix,
  init,
  joinHeads,
  type Layer,
  linear,
  narrow,
  project,
  splitHeads,
  tf,
  type Weights,
} from "@stratacast/nn";
import { rotate } from "./positions.js";

/** Queries start equal to keys, so that like attends to like from the first step; the output starts at zero. */
function projections(weights: Weights, width: number): Layer[] {
  const layers = ["query", "key", "value", "output"].map((name) =>
    linear(weights.scope(name), width, width, {
      kernel: init.normal(name === "output" ? 0 : width ** -0.5),
      bias: false,
    }),
  );
  weights.get("key/kernel").data.set(weights.get("query/kernel").data);
  return layers;
}

/** Each of `askers`, which are columns of `cells`, attends to the cells of its own row. */
export function acrossColumns(
  weights: Weights,
  width: number,
  heads: number,
): (askers: tf.Tensor, cells: tf.Tensor) => tf.Tensor {
  const [query, key, value, output] = projections(weights, width);
  const headWidth = width / heads;
  return (askers, cells) => {
    if (cells.shape[0] === 1) return output(value(cells));
    // With two or three columns, elementwise products are far quicker than a matrix product per row.
    const sameHead = constantMatrix(width, width, (i, j) =>
      Number(Math.floor(i / headWidth) === Math.floor(j / headWidth)),
    );
    const queries = tf.mul(query(askers), headWidth ** -0.5);
    // A head's score is repeated in each of its channels.
    const scores = tf.unstack(key(cells)).map((keys) => project(tf.mul(queries, keys), sameHead));
    const highest = stopGradient(scores.reduce((a, b) => tf.maximum(a, b)));
    const shares = scores.map((score) => tf.exp(tf.sub(score, highest)));
    const weighted = tf.unstack(value(cells)).map((values, column) => tf.mul(shares[column], values));
    return output(tf.mul(tf.addN(weighted), tf.reciprocal(tf.addN(shares))));
  };
}

/** softmax(Q K') V. The rows-by-rows arrays are most of the cost, and this gradient passes over them least. */
const attend: (queries: tf.Tensor, keys: tf.Tensor, values: tf.Tensor) => tf.Tensor = tf.customGrad((...inputs) => {
  const [queries, keys, values] = inputs as tf.Tensor[];
  const attention = tf.softmax(tf.matMul(queries, keys, false, true));
  const value = tf.matMul(attention, values);
  (inputs[3] as tf.GradSaveFunc)([queries, keys, values, attention, value]);
  return {
    value,
    gradFunc(dy, [q, k, v, a, y]) {
      const dScores = tf.mul(a, tf.sub(tf.matMul(dy, v, false, true), tf.sum(tf.mul(dy, y), -1, true)));
      return [tf.matMul(dScores, k), tf.matMul(dScores, q, true, false), tf.matMul(a, dy, true, false)];
    },
  };
});

/** The last `asking` rows each attend to the first `visible` rows of their own column. */
export function acrossRows(
  weights: Weights,
  width: number,
  heads: number,
  rotary: boolean,
): (cells: tf.Tensor, asking: number, visible: number) => tf.Tensor {
  const [query, key, value, output] = projections(weights, width);
  const headWidth = width / heads;
  const placed = (x: tf.Tensor, start: number): tf.Tensor =>
    splitHeads(rotary ? rotate(x, headWidth, start) : x, heads);
  return (cells, asking, visible) => {
    const rows = cells.shape[2] as number;
    const series = tf.reshape(cells, [-1, rows, width]);
    const [askers, memory] = [narrow(series, 1, rows - asking, asking), narrow(series, 1, 0, visible)];
    const queries = placed(tf.mul(query(askers), headWidth ** -0.5), rows - asking);
    const mixed = attend(queries, placed(key(memory), 0), splitHeads(value(memory), heads));
    return tf.reshape(output(joinHeads(mixed)), cells.shape.with(2, asking));
  };
}
