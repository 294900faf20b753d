import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { entryPoints, root, SOURCE_CONDITION } from "./workspace.mjs";

/**
 * Writes a .d.ts beside every transpiled file, in one run of the compiler. Checking is left to `pnpm typecheck`.
 * @type {(packages: import("./workspace.mjs").Package[], scratch: string) => void}
 */
export function emitDeclarations(packages, scratch) {
  const outDir = join(scratch, "types");
  // By path, since a clone that npm has installed has no links between the packages.
  const paths = [...entryPoints(packages, SOURCE_CONDITION)].map(([name, file]) => [name, [join(root, file)]]);
  const project = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: {
      noEmit: false,
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: root,
      outDir,
      paths: Object.fromEntries(paths),
    },
    include: packages.map(({ path }) => join(root, path, "src")),
    exclude: [join(root, "**/*.test.ts")],
  };
  writeFileSync(join(scratch, "tsconfig.json"), JSON.stringify(project));
  const typescript = createRequire(import.meta.url).resolve("typescript/package.json");
  const compiler = join(dirname(typescript), JSON.parse(readFileSync(typescript, "utf8")).bin.tsc);
  execFileSync(process.execPath, [compiler, "-p", scratch], { stdio: ["ignore", process.stderr, process.stderr] });

  for (const { path } of packages) {
    const dist = join(root, path, "dist");
    for (const stale of globSync("**/*.d.ts", { cwd: dist, absolute: true })) rmSync(stale, { force: true });
    const emitted = join(outDir, path, "src");
    if (existsSync(emitted)) cpSync(emitted, dist, { recursive: true });
  }
}
