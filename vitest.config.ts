import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  ssr: { resolve: { conditions: ["stratacast-source", "node"] } },
  test: {
    include: ["{packages,plugins}/*/src/**/*.test.ts", "{test,benchmarks}/**/*.test.ts"],
    globalSetup: "./scripts/test-setup.mjs",
    // vitest keeps one core for itself, which on two cores leaves a single worker.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
