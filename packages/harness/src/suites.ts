import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, type Suite, unknownName } from "@stratacast/core";
import { parseJson, parseSuite } from "@stratacast/core/host";
import { dataSourceProperties } from "@stratacast/data";
import { distributionFolder } from "./distribution.js";

export const DEFAULT_SUITE = "quick";

export interface SuiteListing {
  readonly name: string;
  readonly suite: Suite;
}

/** The files of the built-in suites, by name. */
function builtInSuites(): Map<string, string> {
  const files = new Map<string, string>();
  for (const [group, prefix] of Object.entries({ suites: "", papers: "papers/" })) {
    const folder = distributionFolder("benchmarks", group);
    if (!folder || !existsSync(folder)) continue;
    for (const file of readdirSync(folder).sort()) {
      if (file.endsWith(".json")) files.set(prefix + file.slice(0, -".json".length), join(folder, file));
    }
  }
  return files;
}

function readSuite(file: string, name: string): Suite {
  const where = `The suite ${name}`;
  return parseSuite(parseJson(readFileSync(file), where), where, dataSourceProperties);
}

/** The built-in suites, those of papers last. */
export function listSuites(): SuiteListing[] {
  return [...builtInSuites()].map(([name, file]) => ({ name, suite: readSuite(file, name) }));
}

/** Reads a built-in suite by its name, or else a file. */
export function loadSuite(nameOrPath: string, cwd: string): SuiteListing {
  const builtIn = builtInSuites();
  const name = nameOrPath.toLowerCase();
  const file = builtIn.get(name);
  if (file) return { name, suite: readSuite(file, name) };
  const path = resolve(cwd, nameOrPath);
  if (statSync(path, { throwIfNoEntry: false })?.isFile())
    return { name: nameOrPath, suite: readSuite(path, nameOrPath) };
  if (/^[./]|\.json$/.test(name))
    throw new InputError(`The suite ${nameOrPath} does not exist: there is no file ${path}.`);
  throw unknownName("suite", nameOrPath, [...builtIn.keys()]);
}
