import { tf } from "@stratacast/engine";

/** A [rows, columns] tensor of fixed numbers, worked out on the host in float64. A trace stores it in the graph. */
export function constantMatrix(
  rows: number,
  columns: number,
  cell: (row: number, column: number) => number,
): tf.Tensor {
  const data = new Float32Array(rows * columns);
  for (let i = 0; i < data.length; i++) data[i] = cell(Math.floor(i / columns), i % columns);
  return tf.tensor(data, [rows, columns]);
}
