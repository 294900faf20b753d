// Runs one script of benchmarks/src: `pnpm benchmark speed/step` runs benchmarks/src/speed/step.ts.
import { existsSync } from "node:fs";
import { transpile } from "./transpile.mjs";

await transpile();
const [name] = process.argv.splice(2, 1);
const script = new URL(`../benchmarks/dist/${name}.js`, import.meta.url);
if (existsSync(script)) {
  await import(script.href);
} else {
  console.error("Name a script of benchmarks/src without its ending, as in: pnpm benchmark speed/step");
  process.exitCode = 2;
}
