import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "@stratacast/core";
import { listPlugins } from "@stratacast/harness";
import { type Command, Option } from "commander";
import { print } from "../output.js";
import { linkToOwnPackage, scaffoldFiles, TEMPLATES, type Template } from "../scaffold.js";

interface NewFlags {
  readonly dir?: string;
  readonly template: Template;
  readonly stratacast?: string;
}

/** Takes `name`, `@scope/name`, or either with the package's prefix already there. */
function parseName(typed: string): { readonly name: string; readonly packageName: string } {
  const [, scope = "", name] = /^(@[a-z0-9][a-z0-9._-]*\/)?(?:stratacast-plugin-)?(.*)$/s.exec(typed) ?? [];
  if (!/^[a-z0-9][a-z0-9-]*$/.test(name)) {
    const example =
      name
        .toLowerCase()
        .match(/[a-z0-9]+/g)
        ?.join("-") ?? "my-model";
    throw new InputError(
      `"${typed}" cannot name a plugin. Use lower-case letters, digits and hyphens, as in ${example}.`,
    );
  }
  return { name, packageName: `${scope}stratacast-plugin-${name}` };
}

function refuseOccupied(folder: string): void {
  const found = statSync(folder, { throwIfNoEntry: false });
  if (found && (!found.isDirectory() || readdirSync(folder).some((entry) => entry !== ".git"))) {
    throw new InputError(`${folder} is not an empty folder, so nothing was written. Name a new one with --dir.`);
  }
}

function quoted(path: string): string {
  if (/^[\w./:@][\w./:@-]*$/.test(path)) return path;
  return process.platform === "win32" ? `"${path}"` : `'${resolve(path).replaceAll("'", "'\\''")}'`;
}

async function run(typed: string, { dir, template, stratacast }: NewFlags): Promise<void> {
  const { name, packageName } = parseName(typed);
  const rival = (await listPlugins()).find((other) => other.name === name && other.packageName !== packageName);
  if (rival) throw new InputError(`The name "${name}" is taken by ${rival.packageName}. Choose another.`);
  const shown = dir ?? `stratacast-plugin-${name}`;
  const folder = resolve(shown);
  refuseOccupied(folder);

  const files = scaffoldFiles({ name, packageName, template, stratacast: stratacast ?? linkToOwnPackage(folder) });
  for (const [path, text] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { flag: "wx" });
  }
  const steps = [`cd ${quoted(shown)}`, "npm install", "npm test", "npm run bench"];
  print(
    `Created ${packageName}. Its method is in src/model.ts. Next:\n\n${steps.map((step) => `  ${step}\n`).join("")}`,
  );
}

export function define(command: Command): void {
  command
    .argument("<name>", "the plugin's name, such as my-model or @scope/my-model")
    .option("--dir <folder>", "the package's folder, new or empty (default: stratacast-plugin-NAME)")
    .addOption(new Option("--template <kind>", "plain arrays, or a network").choices(TEMPLATES).default("plain"))
    .option("--stratacast <source>", "the tarball, git address or version to develop against (default: this copy)")
    .action(run);
}
