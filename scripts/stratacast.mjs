// The `stratacast` command of a checkout.
import { transpile } from "./transpile.mjs";

await transpile();
// pnpm runs a script in the workspace root, but paths are relative to where the user typed the command.
if (["stratacast", "bench"].includes(process.env.npm_lifecycle_event ?? "") && process.env.INIT_CWD) {
  process.chdir(process.env.INIT_CWD);
}
await import("../packages/cli/dist/bin.js");
