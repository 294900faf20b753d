// The `compiled` backend of TensorFlow.js. Under a trace its kernels compute nothing and record nodes; at other times
// it is the plain JavaScript backend, so that tensor code outside a compiled function still works.
import * as tf from "@tensorflow/tfjs";
import type { DataType, Graph, Node, Values } from "./graph.js";
import { type KernelAttributes, LOWERINGS } from "./kernels.js";
import { expand } from "./layout.js";
import { currentTrace } from "./trace.js";

const traced = new WeakMap<object, { readonly graph: Graph; readonly node: Node }>();

class TracingBackend extends tf.MathBackendCPU {
  override readSync(dataId: object): tf.backend_util.BackendValues {
    if (traced.has(dataId)) {
      throw new Error(
        "A tensor inside a compiled function has no values to read. Return it as an output, " +
          "or turn the decision that needs it into a mask.",
      );
    }
    return super.readSync(dataId);
  }
}

function infoFor(graph: Graph, node: Node): tf.TensorInfo {
  const info = (tf.backend() as TracingBackend).makeTensorInfo([...node.shape], node.dtype as tf.DataType);
  traced.set(info.dataId, { graph, node });
  return info;
}

export function tensorFor(graph: Graph, node: Node): tf.Tensor {
  return tf.engine().makeTensorFromTensorInfo(infoFor(graph, node));
}

/** The node behind a traced tensor, or a constant for one that holds values. */
export function nodeFor(graph: Graph, { dataId, shape, dtype }: tf.TensorInfo): Node {
  const known = traced.get(dataId);
  if (known?.graph === graph) return known.node;
  if (known)
    throw new Error("A tensor made inside a compiled function was kept and used again. Make it anew each time.");
  if (dtype === "complex64" || dtype === "string") throw new Error(`Tensors of type ${dtype} cannot be compiled.`);
  const values = tf.engine().readSync(dataId) as Exclude<Values, BigInt64Array>;
  const uniform = values.length > 0 && values.every((value) => value === values[0]);
  return uniform
    ? expand(graph, graph.scalar(values[0], dtype), shape)
    : graph.constant(values, shape, dtype as DataType);
}

function tracingKernel({ kernelName, kernelFunc }: tf.KernelConfig): tf.KernelFunc {
  const lower = LOWERINGS[kernelName];
  return (call) => {
    const graph = currentTrace()?.graph;
    const inputs = Object.entries(call.inputs ?? {}).filter((entry): entry is [string, tf.TensorInfo] => !!entry[1]);
    if (graph && lower) {
      const nodes = Object.fromEntries(inputs.map(([name, input]) => [name, nodeFor(graph, input)]));
      const result = lower(graph, nodes, (call.attrs ?? {}) as unknown as KernelAttributes);
      return Array.isArray(result) ? result.map((node) => infoFor(graph, node)) : infoFor(graph, result);
    }
    if (inputs.every(([, input]) => !traced.has(input.dataId))) return kernelFunc(call);
    throw new Error(
      graph
        ? `The TensorFlow.js kernel ${kernelName} cannot be compiled. Build it from matrix products, slices and masks, or use --backend cpu.`
        : "A tensor made inside a compiled function was used outside it. Return it as an output.",
    );
  };
}

export function registerTracingBackend(): void {
  if (tf.findBackendFactory("compiled")) return;
  tf.registerBackend("compiled", () => new TracingBackend(), 0);
  for (const kernel of tf.getKernelsForBackend("cpu")) {
    tf.registerKernel({ kernelName: kernel.kernelName, backendName: "compiled", kernelFunc: tracingKernel(kernel) });
  }
}
