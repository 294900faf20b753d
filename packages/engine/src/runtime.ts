// ONNX Runtime: loading it, and running a model on it.
import { createRequire } from "node:module";
import type { NdArray } from "@stratacast/core";
import type * as Ort from "onnxruntime-node";

export interface Session {
  run(inputs: Readonly<Record<string, NdArray>>): Promise<Readonly<Record<string, { readonly data: unknown }>>>;
  /** The inputs that the model reads. */
  readonly inputNames: readonly string[];
  release(): Promise<void>;
}

export function loadRuntime(): typeof Ort {
  // Later versions upload usage data unless this is set before they load.
  process.env.ORT_DISABLE_TELEMETRY = "1";
  return createRequire(import.meta.url)("onnxruntime-node");
}

let sessions = 0;

export async function openSession(model: Uint8Array, threads: number): Promise<Session> {
  const { InferenceSession, Tensor } = loadRuntime();
  const profile = process.env.STRATACAST_PROFILE;
  const session = await InferenceSession.create(model, {
    executionProviders: ["cpu"],
    intraOpNumThreads: threads,
    interOpNumThreads: 1,
    graphOptimizationLevel: "basic",
    logSeverityLevel: 4,
    ...(profile && { enableProfiling: true, profileFilePrefix: `${profile}-${sessions++}` }),
  });
  return {
    inputNames: session.inputNames,
    run(inputs) {
      const feeds: Record<string, Ort.Tensor> = {};
      for (const name of session.inputNames) feeds[name] = new Tensor("float32", inputs[name].data, inputs[name].shape);
      return session.run(feeds);
    },
    release() {
      if (profile) session.endProfiling();
      return session.release();
    },
  };
}
