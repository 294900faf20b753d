import { defineConfig } from "vitest/config";

export default defineConfig({
  ssr: { resolve: { conditions: ["stratacast-source", "node"] } },
  test: {
    include: ["{packages,plugins}/*/src/**/*.test.ts", "{test,benchmarks}/**/*.test.ts"],
    globalSetup: "./scripts/test-setup.mjs",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
