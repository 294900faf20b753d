// npm builds a git install, or a folder that it links to, by `prepare` alone; pnpm uses `prepack`. So this does
// nothing on `pnpm install` in a checkout, and nothing in an installed copy, which is built and has no builder.
import { existsSync } from "node:fs";

const builder = new URL("./build.mjs", import.meta.url);
if (existsSync(builder) && !/pnpm/.test(process.env.npm_execpath?.split(/[\\/]/).at(-1) ?? "")) {
  await import(builder.href);
}
