// Nodes that compute. TensorFlow.js's gradients multiply by arrays of ones to broadcast, so the work here is done on
// the smallest operands and broadcast last, where the next operation can usually drop the broadcast again.
import { sizeOf } from "@stratacast/core";
import { backend_util } from "@tensorflow/tfjs";
import type { Attributes, DataType, Graph, Node } from "./graph.js";
import { expand, reshape, unexpanded, uniformValue } from "./layout.js";
import { ONNX_TYPES } from "./onnx.js";

const FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  Add: (a, b) => a + b,
  Sub: (a, b) => a - b,
  Mul: (a, b) => a * b,
  Div: (a, b) => a / b,
};

const broadcastShape = (a: readonly number[], b: readonly number[]): number[] =>
  backend_util.assertAndGetBroadcastShape([...a], [...b]);

export function unary(graph: Graph, op: string, x: Node, attributes: Attributes = {}, dtype: DataType = x.dtype): Node {
  const operand = unexpanded(x);
  if (op === "Neg" && operand.op === "Neg") return expand(graph, operand.inputs[0], x.shape);
  return expand(graph, graph.apply(op, [operand], operand.shape, dtype, attributes), x.shape);
}

export function cast(graph: Graph, x: Node, dtype: DataType): Node {
  return x.dtype === dtype ? x : unary(graph, "Cast", x, { to: ONNX_TYPES[dtype] }, dtype);
}

export function binary(graph: Graph, op: string, a: Node, b: Node, dtype: DataType = a.dtype): Node {
  const [left, right] = [unexpanded(a), unexpanded(b)];
  const result =
    (dtype === "float32" ? simplified(graph, op, left, right) : undefined) ??
    graph.apply(op, [left, right], broadcastShape(left.shape, right.shape), dtype);
  return expand(graph, result, broadcastShape(a.shape, b.shape));
}

function simplified(graph: Graph, op: string, a: Node, b: Node): Node | undefined {
  const [left, right] = [uniformValue(a), uniformValue(b)];
  const commutes = op === "Add" || op === "Mul";
  if (left !== undefined && right !== undefined) return op in FOLDS ? graph.scalar(FOLDS[op](left, right)) : undefined;
  // One order for the operands, so that equal products are merged and a number always stands on the right.
  if (commutes && (left !== undefined || (right === undefined && a.id > b.id))) return binary(graph, op, b, a);
  if (right === 0 && (op === "Add" || op === "Sub")) return a;
  if (right === 1 && (op === "Mul" || op === "Div" || op === "Pow")) return a;
  if (right === 2 && op === "Pow") return binary(graph, "Mul", a, a);
  if (op === "Div" && right !== undefined && isOrdinary(1 / right))
    return binary(graph, "Mul", a, graph.scalar(1 / right));
  if (op === "Mul" && right !== undefined && a.op === "Mul") {
    const factor = right * (uniformValue(a.inputs[1]) ?? Number.NaN);
    if (isOrdinary(factor)) return binary(graph, "Mul", a.inputs[0], graph.scalar(factor));
  }
  if (b.op === "Neg" && (op === "Add" || op === "Sub"))
    return binary(graph, op === "Add" ? "Sub" : "Add", a, b.inputs[0]);
  if (a.op === "Neg" && op === "Add") return binary(graph, "Sub", b, a.inputs[0]);
  return undefined;
}

/** Whether float32 holds this factor at full precision. */
function isOrdinary(factor: number): boolean {
  return Math.abs(factor) > 1e-30 && Math.abs(factor) < 1e30;
}

export function select(graph: Graph, condition: Node, chosen: Node, otherwise: Node): Node {
  if (chosen.dtype === "bool") {
    return cast(graph, select(graph, condition, cast(graph, chosen, "int32"), cast(graph, otherwise, "int32")), "bool");
  }
  const operands = [condition, chosen, otherwise];
  const shapeOf = (nodes: Node[]): readonly number[] => nodes.map((node) => node.shape).reduce(broadcastShape);
  const smallest = operands.map(unexpanded);
  return expand(graph, graph.apply("Where", smallest, shapeOf(smallest), chosen.dtype), shapeOf(operands));
}

export function reduce(graph: Graph, op: string, x: Node, axes: readonly number[], keepDims: boolean): Node {
  const kept = x.shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
  const shape = keepDims ? kept : x.shape.filter((_, axis) => !axes.includes(axis));
  if (sizeOf(kept) === sizeOf(x.shape)) return reshape(graph, x, shape);
  // The gradient of a subtracted mean negates a whole array only to sum it.
  if (op === "ReduceSum" && x.op === "Neg") return unary(graph, "Neg", reduce(graph, op, x.inputs[0], axes, keepDims));
  return reshape(graph, graph.apply(op, [x, graph.integers(axes)], kept, x.dtype, { keepdims: 1 }), shape);
}

export function matMul(graph: Graph, a: Node, b: Node, transposeA: boolean, transposeB: boolean): Node {
  if (swapsLastAxes(a)) return matMul(graph, a.inputs[0], b, !transposeA, transposeB);
  if (swapsLastAxes(b)) return matMul(graph, a, b.inputs[0], transposeA, !transposeB);
  const rows = a.shape[a.shape.length - (transposeA ? 1 : 2)];
  const columns = b.shape[b.shape.length - (transposeB ? 2 : 1)];
  const shape = [...broadcastShape(a.shape.slice(0, -2), b.shape.slice(0, -2)), rows, columns];
  const operands = [a, b].map((operand) => cast(graph, operand, "float32"));
  const attributes = { transA: Number(transposeA), transB: Number(transposeB) };
  return cast(graph, graph.apply("FusedMatMul", operands, shape, "float32", attributes), a.dtype);
}

function swapsLastAxes(x: Node): boolean {
  if (x.op !== "Transpose") return false;
  const order = x.attributes.perm as readonly number[];
  return order.slice(0, -2).every((axis, place) => axis === place) && order.at(-1) === order.length - 2;
}
