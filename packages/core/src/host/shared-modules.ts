// A plugin that imports Stratacast gets the copy that is running it, even if it has another beside it, or none. Two
// copies would mean two TensorFlow.js engines, and wrappers that do not recognise their backbones.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import nodeModule from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const SCOPE = "@stratacast/";
const siblings = fileURLToPath(new URL("../../..", import.meta.url));

interface Manifest {
  readonly name?: string;
  readonly exports?: Readonly<Record<string, { readonly default: string }>>;
  /** Takes the place of `exports` inside an installed copy. */
  readonly entryPoints?: Manifest["exports"];
}

/** The file of each entry point, under both of its names: `@stratacast/nn` and `stratacast/nn`. */
export function sharedModules(): Record<string, string> {
  const files: Record<string, string> = {};
  for (const folder of readdirSync(siblings)) {
    const manifest = join(siblings, folder, "package.json");
    const { name, exports, entryPoints }: Manifest = existsSync(manifest)
      ? JSON.parse(readFileSync(manifest, "utf8"))
      : {};
    if (!name?.startsWith(SCOPE)) continue;
    for (const [subpath, entry] of Object.entries(entryPoints ?? exports ?? {})) {
      const scoped = name + subpath.slice(1);
      const file = join(siblings, folder, entry.default);
      files[scoped] = file;
      files[scoped === `${SCOPE}harness` ? "stratacast" : scoped.slice(1)] = file;
    }
  }
  return files;
}

type Resolve = (specifier: string, context: object, next: (specifier: string, context: object) => unknown) => unknown;

let isSharing = false;

/** Makes every later import of those names, in this thread, lead to those files. */
export function shareModules(): void {
  if (isSharing) return;
  isSharing = true;
  const urls = Object.entries(sharedModules()).map(([name, file]) => [name, pathToFileURL(file).href] as const);
  const { registerHooks } = nodeModule as { registerHooks?(hooks: { resolve: Resolve }): void };
  if (registerHooks) {
    const shared = new Map(urls);
    registerHooks({
      resolve: (name, context, next) =>
        shared.has(name) ? { url: shared.get(name), shortCircuit: true } : next(name, context),
    });
    return;
  }
  // Before Node 22.15, a hook has to be a module of its own.
  const hook = `const shared = new Map(${JSON.stringify(urls)});
    export const resolve = (name, context, next) => next(shared.get(name) ?? name, context);`;
  nodeModule.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
