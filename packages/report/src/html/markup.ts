import { printable } from "../format.js";

/** HTML that is safe to write out. */
export interface Markup {
  readonly source: string;
}

type Part = string | number | Markup | false | undefined | readonly Part[];

function sourceOf(part: Part): string {
  if (part === false || part === undefined) return "";
  if (typeof part !== "object")
    return printable(String(part)).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return "source" in part ? part.source : part.map(sourceOf).join("");
}

/** A template in which every value is escaped unless it is already markup, so that none can be forgotten. */
export function html(template: TemplateStringsArray, ...parts: Part[]): Markup {
  return { source: template.reduce((source, text, index) => source + sourceOf(parts[index - 1]) + text) };
}

/** Data for the page's scripts. With no "<" in it, nothing can close the element early. */
export function jsonScript(value: unknown): Markup {
  return { source: `<script type="application/json">${JSON.stringify(value).replaceAll("<", "\\u003c")}</script>` };
}
