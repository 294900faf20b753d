import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs the command in a process of its own, as typed in `cwd`. Words are split at spaces unless given as a list. */
export function stratacast(words: string | string[], cwd: string, env: Record<string, string> = {}) {
  const argv = typeof words === "string" ? words.split(" ") : words;
  const { status, stdout, stderr } = spawnSync(process.execPath, [`${CHECKOUT}scripts/stratacast.mjs`, ...argv], {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    env: { ...process.env, npm_lifecycle_event: undefined, NO_COLOR: "1", ...env },
  });
  return { status, stdout, stderr };
}
