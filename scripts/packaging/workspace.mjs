// The packages of this workspace, found by looking, so that no list of them is kept.
import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { packageFolders } from "../transpile.mjs";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The export condition under which the workspace's own tools read sources instead of built files. */
export const SOURCE_CONDITION = "stratacast-source";

/**
 * @typedef {Record<string, string>} Ranges
 * @typedef {object} Manifest
 * @property {string} name
 * @property {string} version
 * @property {boolean} [private]
 * @property {string[]} files
 * @property {Record<string, Record<string, string>>} exports
 * @property {Ranges} [dependencies]
 * @property {Ranges} [devDependencies]
 * @property {Ranges} [optionalDependencies]
 * @property {Ranges} [peerDependencies]
 * @property {Record<string, { optional: boolean }>} [peerDependenciesMeta]
 * @typedef {{ path: string, manifest: Manifest }} Package `path` is relative to the root, with forward slashes.
 */

/** @type {(path: string) => Manifest} */
export const readManifest = (path) => JSON.parse(readFileSync(join(root, path, "package.json"), "utf8"));

/** @returns {Package[]} */
export function publishedPackages() {
  return packageFolders()
    .filter((folder) => existsSync(join(folder, "package.json")))
    .map((folder) => relative(root, folder).replaceAll("\\", "/"))
    .map((path) => ({ path, manifest: readManifest(path) }))
    .filter(({ manifest }) => !manifest.private);
}

/**
 * Where each name such as `@stratacast/nn/plugin` leads under one export condition, relative to the root.
 * @type {(packages: Package[], condition: string) => Map<string, string>}
 */
export const entryPoints = (packages, condition) =>
  new Map(
    packages.flatMap(({ path, manifest }) =>
      Object.entries(manifest.exports).map(([subpath, files]) => [
        manifest.name + subpath.slice(1),
        path + files[condition].slice(1),
      ]),
    ),
  );
