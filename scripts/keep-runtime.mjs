// The `install` script of an installed copy. ONNX Runtime's own script, which runs after this one, downloads CUDA files
// that we never use. Where that fails, npm deletes the package, CPU binaries and all. So its files are first linked
// into our dist/, where Node looks before it looks at the project's. Nothing is downloaded, and nothing else is touched.
import { constants, copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const kept = fileURLToPath(new URL("../dist/node_modules", import.meta.url));
const isCheckout = existsSync(new URL("./build.mjs", import.meta.url));

/** @type {(name: string, from: string) => string} the folder of the package, as `from` would find it */
function keep(name, from) {
  const folders = createRequire(from).resolve.paths(name) ?? [];
  const source = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!source) throw new Error(`${name} is not installed`);
  for (const file of readdirSync(source, { recursive: true, encoding: "utf8" })) {
    const [original, copy] = [join(source, file), join(kept, name, file)];
    if (!statSync(original).isFile() || existsSync(copy)) continue;
    mkdirSync(dirname(copy), { recursive: true });
    try {
      linkSync(original, copy);
    } catch {
      copyFileSync(original, copy, constants.COPYFILE_FICLONE);
    }
  }
  return source;
}

if (!isCheckout && !existsSync(kept)) {
  try {
    const runtime = keep("onnxruntime-node", import.meta.url);
    keep("onnxruntime-common", join(runtime, "package.json"));
  } catch {
    // Half a copy would hide the real one. The engine says what to do if it finds neither.
    rmSync(kept, { recursive: true, force: true });
  }
}
