// Packs every published package as a release would, and runs publint on each tarball.
import { execSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { publishedPackages, root } from "./packaging/workspace.mjs";

await import("./build.mjs");
const names = ["stratacast", ...publishedPackages().map(({ manifest }) => manifest.name)];
const folder = mkdtempSync(join(tmpdir(), "stratacast-packs-"));
try {
  const filters = '--filter stratacast --filter "@stratacast/*"';
  execSync(`pnpm ${filters} pack --pack-destination "${folder}"`, {
    cwd: root,
    stdio: ["ignore", "ignore", "inherit"],
  });
  const tarballs = readdirSync(folder);
  if (tarballs.length !== names.length) throw new Error(`Packed ${tarballs.length} packages of ${names.length}.`);
  for (const file of tarballs) {
    const tarball = new Uint8Array(readFileSync(join(folder, file))).buffer;
    const { messages, pkg } = await publint({ pack: { tarball }, level: "warning", strict: true });
    for (const message of messages) console.error(`${pkg.name}: ${formatMessage(message, pkg)}`);
    if (messages.length > 0) process.exitCode = 1;
  }
  if (!process.exitCode) console.log(`publint found nothing in ${tarballs.length} packages.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
