// Nodes that move values without computing. Each is simplified as it is made.
import { sizeOf } from "@stratacast/core";
import { type Graph, type Node, type Shape, sameShape } from "./graph.js";

/** What `x` was before it was broadcast. */
export function unexpanded(x: Node): Node {
  return x.op === "Expand" ? x.inputs[0] : x;
}

/** The one number that fills `x`, if it is known to be such a constant. */
export function uniformValue(x: Node): number | undefined {
  const { values } = unexpanded(x);
  return values?.length === 1 ? Number(values[0]) : undefined;
}

export function expand(graph: Graph, x: Node, shape: Shape): Node {
  if (sizeOf(x.shape) === sizeOf(shape)) return reshape(graph, x, shape);
  return graph.apply("Expand", [unexpanded(x), graph.integers(shape)], shape, x.dtype);
}

export function reshape(graph: Graph, x: Node, shape: Shape): Node {
  if (sameShape(x.shape, shape)) return x;
  if (x.op === "Reshape") return reshape(graph, x.inputs[0], shape);
  if (x.values?.length === 1) return graph.constant(x.values, shape, x.dtype);
  if (x.op === "Expand" && sizeOf(x.inputs[0].shape) === 1)
    return expand(graph, reshape(graph, x.inputs[0], []), shape);
  return graph.apply("Reshape", [x, graph.integers(shape)], shape, x.dtype, { allowzero: 1 });
}

export function transpose(graph: Graph, x: Node, order: readonly number[]): Node {
  if (x.op === "Transpose") {
    const earlier = x.attributes.perm as readonly number[];
    return transpose(
      graph,
      x.inputs[0],
      order.map((axis) => earlier[axis]),
    );
  }
  const shape = order.map((axis) => x.shape[axis]);
  const moved = order.filter((axis) => x.shape[axis] !== 1);
  if (moved.every((axis, place) => place === 0 || axis > moved[place - 1])) return reshape(graph, x, shape);
  return graph.apply("Transpose", [x], shape, x.dtype, { perm: order });
}

export function slice(graph: Graph, x: Node, begin: readonly number[], size: Shape): Node {
  if (sameShape(x.shape, size)) return x;
  const ends = begin.map((start, axis) => start + size[axis]);
  return graph.apply("Slice", [x, graph.integers(begin), graph.integers(ends)], size, x.dtype);
}

/** `x` cut along `axis` into consecutive parts of these lengths. */
export function split(graph: Graph, x: Node, lengths: readonly number[], axis: number): Node[] {
  let start = 0;
  return lengths.map((length) => {
    const begin = x.shape.map(() => 0).with(axis, start);
    start += length;
    return slice(graph, x, begin, x.shape.with(axis, length));
  });
}

export function concat(graph: Graph, parts: readonly Node[], axis: number): Node {
  const filled = parts.filter((part) => part.shape[axis] > 0);
  if (filled.length <= 1) return filled[0] ?? parts[0];
  const length = filled.reduce((sum, part) => sum + part.shape[axis], 0);
  return graph.apply("Concat", filled, filled[0].shape.with(axis, length), filled[0].dtype, { axis });
}

export function reverse(graph: Graph, x: Node, axes: readonly number[]): Node {
  const bounds = [axes.map(() => -1), axes.map((axis) => -x.shape[axis] - 1), axes, axes.map(() => -1)];
  return graph.apply("Slice", [x, ...bounds.map((list) => graph.integers(list))], x.shape, x.dtype);
}

/** Pads by concatenation, which ONNX Runtime does with plain copies. */
export function pad(graph: Graph, x: Node, widths: readonly (readonly number[])[], value: number): Node {
  return widths.reduce((padded: Node, [before, after], axis) => {
    const margin = (length: number): Node =>
      expand(graph, graph.scalar(value, x.dtype), padded.shape.with(axis, length));
    return concat(graph, [margin(before), padded, margin(after)], axis);
  }, x);
}

export function tile(graph: Graph, x: Node, repeats: readonly number[]): Node {
  const shape = x.shape.map((length, axis) => length * repeats[axis]);
  if (x.shape.every((length, axis) => length === 1 || repeats[axis] === 1)) return expand(graph, x, shape);
  return graph.apply("Tile", [x, graph.integers(repeats)], shape, x.dtype);
}
