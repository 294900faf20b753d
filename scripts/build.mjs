// Builds all that is published. A checkout runs without it.
import { build } from "./packaging/build.mjs";
import { assertSynced } from "./packaging/manifest.mjs";

assertSynced();
await build();
