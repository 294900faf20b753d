import { conformanceCases } from "stratacast/conformance";
import { test } from "vitest";
import plugin from "./index.js";

// The checks of `stratacast check`, one test each.
for (const { name, run } of await conformanceCases(plugin)) test(name, { timeout: 120_000 }, run);
