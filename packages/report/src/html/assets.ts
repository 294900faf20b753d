import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { html, type Markup } from "./markup.js";

// Two folders up is the package, whether this file runs from src/ or from dist/.
const own = (path: string): string => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

/** A library's browser build, under its licence. It is only read: loading Vega would cost Node most of a second. */
function library(name: string): string {
  const build = dirname(createRequire(import.meta.url).resolve(name));
  const licence = readFileSync(join(build, "..", "LICENSE"), "utf8").replaceAll("*/", "");
  const code = readFileSync(join(build, `${name}.min.js`), "utf8").replace(/^\/\/# sourceMappingURL=.*$/m, "");
  return `/*! ${name}\n${licence}*/\n${code}`;
}

/** What makes the page self-contained: `head` has its style and a policy that forbids any request. */
export function pageAssets(): { head: Markup; scripts: Markup } {
  const scripts = [
    { type: "module", code: own("dist/browser/tables.js") },
    { type: "text/javascript", code: library("vega") },
    { type: "text/javascript", code: library("vega-lite") },
    { type: "module", code: own("dist/browser/charts.js") },
    // A browser reads every line ending as "\n" before it hashes a script.
  ].map(({ type, code }) => ({ type, code: code.replace(/\r\n?/g, "\n") }));
  const hashes = scripts.map(({ code }) => `'sha256-${createHash("sha256").update(code).digest("base64")}'`);
  // Vega compiles its expressions, which needs 'unsafe-eval'.
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-eval' ${hashes.join(" ")}`;
  return {
    head: html`<meta http-equiv="Content-Security-Policy" content="${policy}">
<style>${{ source: own("src/browser/report.css") }}</style>`,
    scripts: { source: scripts.map(({ type, code }) => `<script type="${type}">${code}</script>`).join("\n") },
  };
}
