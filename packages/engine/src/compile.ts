import { type NdArray, sizeOf } from "@stratacast/core";
import * as tf from "@tensorflow/tfjs";
import { activeBackend } from "./backends.js";
import { openSession } from "./runtime.js";
import { cast } from "./trace/arithmetic.js";
import { nodeFor, tensorFor } from "./trace/backend.js";
import type { Graph, Node } from "./trace/graph.js";
import { encodeModel, nameOf } from "./trace/onnx.js";
import { currentTrace, withTrace } from "./trace/trace.js";
import { tuned } from "./trace/tune.js";

export type Tensors = Readonly<Record<string, tf.Tensor>>;
export type Arrays = Readonly<Record<string, NdArray>>;

export interface CompiledFunction {
  /** Leaves its inputs unchanged, and returns new float32 arrays. */
  run(inputs: Arrays): Promise<Arrays>;
  /** Frees the graphs. A later `run` traces again. */
  dispose(): Promise<void>;
}

/** How many graphs a function keeps, one per set of input shapes, before it drops the one unused for longest. */
const MOST_GRAPHS = 16;

/**
 * Turns a pure function of tensors into one that runs fast. On the `compiled` backend it is traced once per set of
 * input shapes, so whatever changes between calls must be an input or come from `fresh`. On the others it runs eagerly.
 */
export function compile(compute: (inputs: Tensors) => Tensors): CompiledFunction {
  const graphs = new Map<string, CompiledFunction>();
  return {
    async run(inputs) {
      const { backend, threads } = await activeBackend();
      if (backend !== "compiled") return runEagerly(compute, inputs);
      let key = "";
      for (const name in inputs) key += `${name}[${inputs[name].shape}]`;
      const graph = graphs.get(key) ?? (await traceAndLoad(compute, inputs, threads));
      graphs.delete(key);
      graphs.set(key, graph);
      if (graphs.size > MOST_GRAPHS) {
        const [[oldest, unused]] = graphs;
        graphs.delete(oldest);
        await unused.dispose();
      }
      return graph.run(inputs);
    },
    async dispose() {
      for (const graph of graphs.values()) await graph.dispose();
      graphs.clear();
    },
  };
}

/** A tensor that the host fills anew on every call of the compiled function around it: noise, for instance. */
export function fresh(shape: readonly number[], supply: () => Float32Array): tf.Tensor {
  const trace = currentTrace();
  if (!trace) return tf.tensor(supply(), [...shape]);
  const node = trace.graph.input(shape);
  trace.fresh.push({ node, supply });
  return tensorFor(trace.graph, node);
}

function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  map: (value: From, name: string) => To,
): Record<string, To> {
  const mapped: Record<string, To> = {};
  for (const name in record) mapped[name] = map(record[name], name);
  return mapped;
}

function runEagerly(compute: (inputs: Tensors) => Tensors, inputs: Arrays): Arrays {
  let results: Arrays = {};
  tf.tidy(() => {
    const outputs = compute(mapValues(inputs, ({ data, shape }) => tf.tensor(data, [...shape])));
    results = mapValues(outputs, (output) => ({ data: new Float32Array(output.dataSync()), shape: output.shape }));
  });
  return results;
}

/** An ONNX output must be the result of an operation, and each may be listed once. */
function asOutput(graph: Graph, result: Node, taken: Set<Node>): Node {
  let output = cast(graph, result, "float32");
  while (output.inputs.length === 0 || taken.has(output))
    output = graph.apply("Identity", [output], output.shape, "float32");
  taken.add(output);
  return output;
}

async function traceAndLoad(
  compute: (inputs: Tensors) => Tensors,
  example: Arrays,
  threads: number,
): Promise<CompiledFunction> {
  const { inputs, outputs, refilled } = withTrace(({ graph, fresh: refilled }) => {
    const inputs = mapValues(example, ({ data, shape }, name) => {
      if (data.length !== sizeOf(shape))
        throw new Error(`Input "${name}" has ${data.length} values but the shape [${shape}].`);
      return graph.input(shape);
    });
    let outputs: Record<string, Node> = {};
    tf.tidy(() => {
      const results = Object.entries(compute(mapValues(inputs, (node) => tensorFor(graph, node))));
      const nodes = tuned(
        graph,
        results.map(([, result]) => nodeFor(graph, result)),
      );
      const taken = new Set<Node>();
      outputs = Object.fromEntries(results.map(([name], place) => [name, asOutput(graph, nodes[place], taken)]));
    });
    return { inputs, outputs, refilled };
  });
  if (Object.keys(outputs).length === 0) return { run: async () => ({}), dispose: async () => {} };
  const session = await openSession(encodeModel(Object.values(outputs)), threads);
  const [inputNames, outputNames] = [mapValues(inputs, nameOf), mapValues(outputs, nameOf)];
  return {
    async run(arrays) {
      const feeds: Record<string, NdArray> = {};
      for (const name in inputNames) feeds[inputNames[name]] = arrays[name];
      // Even unused ones are drawn, so that a seeded source gives the same numbers as on an eager backend.
      for (const { node, supply } of refilled) feeds[nameOf(node)] = { data: supply(), shape: node.shape };
      const results = await session.run(feeds);
      return mapValues(outputs, ({ shape }, name) => ({
        data: results[outputNames[name]].data as Float32Array,
        shape,
      }));
    },
    dispose: () => session.release(),
  };
}
