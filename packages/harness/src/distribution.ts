import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const manifest = new URL("../package.json", import.meta.url);

export const STRATACAST_VERSION: string = JSON.parse(readFileSync(manifest, "utf8")).version;

function rootAbove(folder: string): string | undefined {
  if (existsSync(join(folder, "plugins")) && existsSync(join(folder, "benchmarks", "suites"))) return folder;
  return dirname(folder) === folder ? undefined : rootAbove(dirname(folder));
}

const root = rootAbove(dirname(fileURLToPath(manifest)));

/** A folder of the checkout or installed copy that holds this package. A harness installed alone has none. */
export function distributionFolder(...names: readonly string[]): string | undefined {
  return root && join(root, ...names);
}
