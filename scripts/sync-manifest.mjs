// Copies the packages' dependencies and exports into the root package.json. Run it after changing either.
import { writeFileSync } from "node:fs";
import { syncedManifest } from "./packaging/manifest.mjs";

writeFileSync(new URL("../package.json", import.meta.url), syncedManifest());
