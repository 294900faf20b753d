#!/usr/bin/env node
import { finishOutput } from "./output.js";
import { runProgram } from "./program.js";

await runProgram(process.argv.slice(2));
await finishOutput();
// A timer or socket that a plugin left open must not keep the command alive.
process.exit();
