// The files of a new plugin package: those of templates/common and of one template, under the plugin's name.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const TEMPLATES = ["plain", "neural"] as const;
export type Template = (typeof TEMPLATES)[number];

const PLACEHOLDER = "my-model";
const templates = fileURLToPath(new URL("../templates", import.meta.url));

export interface Scaffold {
  readonly name: string;
  readonly packageName: string;
  readonly template: Template;
  /** Where the new package gets Stratacast from for its own build and tests, as package.json states it. */
  readonly stratacast: string;
}

interface OwnPackage {
  readonly folder?: string;
  readonly version: string;
}

/** The checkout or installed copy of `stratacast` that is running. A command installed on its own has none. */
function ownPackage(folder: string = dirname(templates)): OwnPackage {
  const read = (file: string): { name?: string; version: string } => JSON.parse(readFileSync(file, "utf8"));
  const file = join(folder, "package.json");
  if (existsSync(file) && read(file).name === "stratacast") return { folder, version: read(file).version };
  if (dirname(folder) !== folder) return ownPackage(dirname(folder));
  return { version: read(join(templates, "..", "package.json")).version };
}

/** A link to the running copy, which needs no registry and no second download of the engine. */
export function linkToOwnPackage(packageFolder: string): string {
  const { folder, version } = ownPackage();
  if (!folder) return `^${version}`;
  // pnpm's real folder is named after a version, so the project's link to it lasts longer.
  const link = join(process.cwd(), "node_modules", "stratacast");
  const isLinked = existsSync(link) && realpathSync(link) === folder;
  const path = isLinked && packageFolder.startsWith(process.cwd() + sep) ? relative(packageFolder, link) : folder;
  return `file:${path.replaceAll("\\", "/")}`;
}

function manifestOf({ name, packageName, stratacast }: Scaffold): object {
  return {
    name: packageName,
    version: "0.1.0",
    description: `The ${name} forecaster for Stratacast`,
    keywords: ["stratacast-plugin"],
    type: "module",
    engines: { node: ">=20.19" },
    exports: { ".": { types: "./dist/index.d.ts", default: "./dist/index.js" } },
    files: ["dist"],
    scripts: {
      build: "tsc",
      prepare: "tsc",
      test: "vitest run",
      bench: "tsc && stratacast bench --plugins .,naive,ridge",
    },
    // A peer, so that it shares the user's engine. Optional, so that no package manager fetches a second copy.
    peerDependencies: { stratacast: `>=${ownPackage().version}` },
    peerDependenciesMeta: { stratacast: { optional: true } },
    devDependencies: { stratacast, typescript: "^7.1.2", vitest: "^4.1.12" },
  };
}

/** The text of each file, by its path in the package. */
export function scaffoldFiles(scaffold: Scaffold): Map<string, string> {
  const { name, packageName, template } = scaffold;
  const names: Readonly<Record<string, string>> = {
    [`stratacast-plugin-${PLACEHOLDER}-`]: `${packageName.replace("@", "").replace("/", "-")}-`, // its tarball
    [`stratacast-plugin-${PLACEHOLDER}`]: packageName,
    [PLACEHOLDER]: name,
  };
  const placeholders = new RegExp(Object.keys(names).join("|"), "g");
  const files = new Map([["package.json", `${JSON.stringify(manifestOf(scaffold), null, 2)}\n`]]);
  for (const folder of [join(templates, "common"), join(templates, template)]) {
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
      if (!statSync(join(folder, path)).isFile()) continue;
      const text = readFileSync(join(folder, path), "utf8").replace(placeholders, (found) => names[found]);
      // npm leaves any .gitignore out of a package, so the template's has no dot.
      files.set(path === "gitignore" ? ".gitignore" : path, text);
    }
  }
  return files;
}
