import { Graph, type Node } from "./graph.js";

/** What is being recorded while a function runs on tensors that hold no values. */
export interface Trace {
  readonly graph: Graph;
  /** Inputs that the host refills before each call, in the order in which the function asked for them. */
  readonly fresh: { readonly node: Node; readonly supply: () => Float32Array }[];
}

let current: Trace | undefined;

export function currentTrace(): Trace | undefined {
  return current;
}

export function withTrace<Result>(record: (trace: Trace) => Result): Result {
  current = { graph: new Graph(), fresh: [] };
  try {
    return record(current);
  } finally {
    current = undefined;
  }
}
