import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { compile, tf, useBackend } from "./index.js";

vi.mock("./runtime.js", () => ({
  loadRuntime() {
    throw new Error("no binary for this processor");
  },
}));

it("falls back to wasm, with a warning, where ONNX Runtime cannot load", async () => {
  const warn = vi.fn();
  expect(await useBackend({ warn })).toBe("wasm");
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/no binary for this processor.*SLOWER.*Reinstall/));
});

it("does not fall back from a backend that was named", async () => {
  await expect(useBackend({ backend: "compiled" })).rejects.toThrow(/compiled backend cannot load: no binary/);
});

it("loads tfjs-node-gpu from the user's project, and runs on the backend that it registers", async () => {
  const project = mkdtempSync(join(tmpdir(), "stratacast-gpu-"));
  onTestFinished(() => rmSync(project, { recursive: true }));
  const standIn = join(project, "node_modules", "@tensorflow", "tfjs-node-gpu");
  mkdirSync(standIn, { recursive: true });
  writeFileSync(
    join(standIn, "index.js"),
    `const tf = require(${JSON.stringify(createRequire(import.meta.url).resolve("@tensorflow/tfjs"))});
     tf.registerBackend("tensorflow", () => new tf.MathBackendCPU());
     tf.copyRegisteredKernels("cpu", "tensorflow");`,
  );
  vi.spyOn(process, "cwd").mockReturnValue(project);
  expect(await useBackend({ backend: "tensorflow" })).toBe("tensorflow");
  expect(tf.getBackend()).toBe("tensorflow");
  const { y } = await compile(({ x }) => ({ y: tf.square(x) })).run({ x: { data: Float32Array.of(3), shape: [1] } });
  expect(y.data[0]).toBe(9);
});
