// What each TensorFlow.js kernel becomes in ONNX.
import { sizeOf } from "@stratacast/core";
import { backend_util, slice_util, type TensorInfo, util } from "@tensorflow/tfjs";
import { binary, cast, matMul, reduce, select, unary } from "./arithmetic.js";
import { type ConvolutionAttributes, convolution } from "./convolution.js";
import type { DataType, Graph, Node } from "./graph.js";
import { concat, expand, pad, reshape, reverse, slice, split, tile, transpose } from "./layout.js";

/** The attributes of all the kernels below, under TensorFlow.js's names. A kernel gets only its own. */
export interface KernelAttributes extends ConvolutionAttributes {
  readonly alpha: number;
  readonly axis: number;
  readonly batchDims: number;
  readonly begin: number[];
  readonly clipValueMax: number;
  readonly clipValueMin: number;
  readonly constantValue: number;
  readonly depth: number;
  readonly dim: number;
  readonly dims: number[];
  readonly dtype?: DataType;
  readonly exclusive: boolean;
  readonly keepDims: boolean;
  readonly numOrSizeSplits: number | number[];
  readonly offValue: number;
  readonly onValue: number;
  readonly paddings: number[][];
  readonly perm: number[];
  readonly reductionIndices: number[];
  readonly reps: number[];
  readonly reverse: boolean;
  readonly shape: number[];
  readonly size: number[];
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly value: number;
}

/** `inputs` are by name, or by position for a kernel that takes a list. */
type Lowering = (graph: Graph, inputs: Readonly<Record<string, Node>>, attributes: KernelAttributes) => Node | Node[];

const axesOf = (x: Node, axes: number | number[]): number[] => util.parseAxisParam(axes, [...x.shape]);
const real = (graph: Graph, x: Node): Node => cast(graph, x, "float32");
const infoOf = (x: Node): TensorInfo => ({ dataId: {}, shape: [...x.shape], dtype: "float32" });
const withNumber = (graph: Graph, op: string, x: Node, value: number, dtype?: DataType): Node =>
  binary(graph, op, x, graph.scalar(value, x.dtype), dtype);

const realFunction =
  (op: string): Lowering =>
  (graph, { x }) =>
    unary(graph, op, real(graph, x));
const sameType =
  (op: string): Lowering =>
  (graph, { x }) =>
    unary(graph, op, x);
const arithmetic =
  (op: string): Lowering =>
  (graph, { a, b }) =>
    binary(graph, op, a, b);
const predicate =
  (op: string): Lowering =>
  (graph, { a, b }) =>
    binary(graph, op, a, b, "bool");
const filled =
  (value: number): Lowering =>
  (graph, { x }) =>
    expand(graph, graph.scalar(value, x.dtype), x.shape);

const reduction =
  (op: string): Lowering =>
  (graph, { x }, { axis, reductionIndices, keepDims }) =>
    reduce(graph, op, op === "ReduceMean" ? real(graph, x) : x, axesOf(x, axis ?? reductionIndices), keepDims);

const argument =
  (op: string): Lowering =>
  (graph, { x }, attributes) => {
    const [axis] = axesOf(x, attributes.axis);
    return cast(graph, graph.apply(op, [x], x.shape.toSpliced(axis, 1), "int64", { axis, keepdims: 0 }), "int32");
  };

/** With u = 1 + x as rounded, log(u) + (x - (u - 1)) / u makes up for the rounding. */
function log1p(graph: Graph, x: Node): Node {
  const u = withNumber(graph, "Add", x, 1);
  const lost = binary(graph, "Sub", x, withNumber(graph, "Sub", u, 1));
  return binary(graph, "Add", unary(graph, "Log", u), binary(graph, "Div", lost, withNumber(graph, "Max", u, 1e-30)));
}

const each = (names: string, lowering: (op: string) => Lowering): Record<string, Lowering> =>
  Object.fromEntries(names.split(" ").map((name) => [name, lowering(name)]));

const ELEMENTWISE: Readonly<Record<string, Lowering>> = {
  ...each("Atan Ceil Cos Elu Erf Exp Floor Log Reciprocal Round Sigmoid Sin Sqrt Tan Tanh", realFunction),
  ...each("Abs Neg Relu Sign", sameType),
  ...each("Add Pow Sub", arithmetic),
  ...each("Equal Greater Less", predicate),
  Multiply: arithmetic("Mul"),
  RealDiv: arithmetic("Div"),
  Maximum: arithmetic("Max"),
  Minimum: arithmetic("Min"),
  GreaterEqual: predicate("GreaterOrEqual"),
  LessEqual: predicate("LessOrEqual"),
  LogicalAnd: predicate("And"),
  LogicalOr: predicate("Or"),
  LogicalNot: sameType("Not"),
  NotEqual: (graph, { a, b }) => unary(graph, "Not", binary(graph, "Equal", a, b, "bool")),
  IsNan: (graph, { x }) => unary(graph, "IsNaN", x, {}, "bool"),
  AddN: (graph, terms) => Object.values(terms).reduce((sum, term) => binary(graph, "Add", sum, term)),
  Cast: (graph, { x }, { dtype }) => cast(graph, x, dtype ?? "float32"),
  Select: (graph, { condition, t, e }) => select(graph, condition, t, e),
  Square: (graph, { x }) => binary(graph, "Mul", x, x),
  Rsqrt: (graph, { x }) => unary(graph, "Reciprocal", unary(graph, "Sqrt", x)),
  LeakyRelu: (graph, { x }, { alpha }) => unary(graph, "LeakyRelu", x, { alpha: { real: alpha } }),
  ClipByValue: (graph, { x }, { clipValueMin, clipValueMax }) =>
    withNumber(graph, "Min", withNumber(graph, "Max", x, clipValueMin), clipValueMax),
  SquaredDifference(graph, { a, b }) {
    const difference = binary(graph, "Sub", a, b);
    return binary(graph, "Mul", difference, difference);
  },
  Step(graph, { x }, { alpha }) {
    const positive = real(graph, withNumber(graph, "Greater", x, 0, "bool"));
    return withNumber(graph, "Add", withNumber(graph, "Mul", positive, 1 - alpha), alpha);
  },
  // The slope of ELU is 1 above zero and y + 1 below.
  EluGrad: (graph, { dy, y }) => binary(graph, "Mul", dy, withNumber(graph, "Add", withNumber(graph, "Min", y, 0), 1)),
  // tanh(x/2) (e^x + 1) keeps the digits that e^x - 1 loses near zero.
  Expm1(graph, { x }) {
    const half = unary(graph, "Tanh", withNumber(graph, "Mul", x, 0.5));
    return binary(graph, "Mul", half, withNumber(graph, "Add", unary(graph, "Exp", x), 1));
  },
  Log1p: (graph, { x }) => log1p(graph, x),
  // max(x, 0) + log(1 + exp(-|x|)). ONNX Runtime's own Softplus is not vectorised, and takes several times as long.
  Softplus(graph, inputs) {
    const x = real(graph, inputs.x);
    const tail = unary(graph, "Exp", unary(graph, "Neg", unary(graph, "Abs", x)));
    return binary(graph, "Add", unary(graph, "Relu", x), log1p(graph, tail));
  },
};

const ALONG_AXES: Readonly<Record<string, Lowering>> = {
  Sum: reduction("ReduceSum"),
  Mean: reduction("ReduceMean"),
  Max: reduction("ReduceMax"),
  Min: reduction("ReduceMin"),
  ...each("ArgMax ArgMin", argument),
  Softmax: (graph, { logits }) => graph.apply("Softmax", [logits], logits.shape, "float32", { axis: -1 }),
  BatchMatMul: (graph, { a, b }, { transposeA, transposeB }) => matMul(graph, a, b, transposeA, transposeB),
  Conv2D: (graph, { x, filter }, attributes) => convolution(graph, x, filter, attributes),
  Cumsum: (graph, { x }, attributes) =>
    graph.apply("CumSum", [x, graph.scalar(axesOf(x, attributes.axis)[0], "int32")], x.shape, x.dtype, {
      exclusive: Number(attributes.exclusive),
      reverse: Number(attributes.reverse),
    }),
};

const LAYOUT: Readonly<Record<string, Lowering>> = {
  Identity: (_, { x }) => x,
  OnesLike: filled(1),
  ZerosLike: filled(0),
  Fill: (graph, _, { shape, value, dtype }) => expand(graph, graph.scalar(value, dtype ?? "float32"), shape),
  Reshape: (graph, { x }, { shape }) => reshape(graph, x, util.inferFromImplicitShape(shape, sizeOf(x.shape))),
  ExpandDims: (graph, { input }, { dim }) =>
    reshape(graph, input, input.shape.toSpliced(dim < 0 ? input.shape.length + dim + 1 : dim, 0, 1)),
  Transpose: (graph, { x }, { perm }) => transpose(graph, x, perm),
  Tile: (graph, { x }, { reps }) => tile(graph, x, reps),
  Reverse: (graph, { x }, { dims }) => reverse(graph, x, axesOf(x, dims)),
  PadV2: (graph, { x }, { paddings, constantValue }) => pad(graph, x, paddings, constantValue),
  Slice(graph, { x }, attributes) {
    const [begin, size] = slice_util.parseSliceParams(infoOf(x), attributes.begin, attributes.size);
    slice_util.assertParamsValid(infoOf(x), begin, size);
    return slice(graph, x, begin, size);
  },
  SplitV(graph, { x }, attributes) {
    const [axis] = axesOf(x, attributes.axis);
    return split(graph, x, backend_util.prepareSplitSize(infoOf(x), attributes.numOrSizeSplits, axis), axis);
  },
  Concat(graph, inputs, attributes) {
    const parts = Object.values(inputs);
    const [axis] = axesOf(parts[0], attributes.axis);
    backend_util.assertParamsConsistent(
      parts.map((part) => [...part.shape]),
      axis,
    );
    return concat(graph, parts, axis);
  },
  Pack(graph, inputs, attributes) {
    const parts = Object.values(inputs);
    for (const part of parts) util.assertShapesMatch([...parts[0].shape], [...part.shape], "Cannot stack:");
    const axis = attributes.axis < 0 ? parts[0].shape.length + attributes.axis + 1 : attributes.axis;
    return concat(
      graph,
      parts.map((part) => reshape(graph, part, part.shape.toSpliced(axis, 0, 1))),
      axis,
    );
  },
  Unpack(graph, { value }, attributes) {
    const [axis] = axesOf(value, attributes.axis);
    const parts = split(graph, value, new Array(value.shape[axis]).fill(1), axis);
    return parts.map((part) => reshape(graph, part, value.shape.toSpliced(axis, 1)));
  },
  GatherV2(graph, { x, indices }, attributes) {
    if (attributes.batchDims)
      throw new Error("tf.gather cannot be compiled with batchDims. Multiply by tf.oneHot instead.");
    const [axis] = axesOf(x, attributes.axis);
    return graph.apply("Gather", [x, indices], x.shape.toSpliced(axis, 1, ...indices.shape), x.dtype, { axis });
  },
  OneHot(graph, { indices }, { depth, onValue, offValue, dtype }) {
    const places = graph.constant(
      Int32Array.from({ length: depth }, (_, place) => place),
      [depth],
      "int32",
    );
    const hot = real(graph, binary(graph, "Equal", reshape(graph, indices, [...indices.shape, 1]), places, "bool"));
    const values = withNumber(graph, "Add", withNumber(graph, "Mul", hot, onValue - offValue), offValue);
    return cast(graph, values, dtype ?? "int32");
  },
};

export const LOWERINGS: Readonly<Record<string, Lowering>> = { ...ELEMENTWISE, ...ALONG_AXES, ...LAYOUT };
