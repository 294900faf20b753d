import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { createContainer, PLUGIN_REGISTRY, registerPlugins } from "./index.js";

const object = (name: string, extra = "") => `{ name: "${name}", protocol: 1, create() {}, ${extra} }`;
const plugin = (name: string, extra = "") => `export default ${object(name, extra)};`;
const packaged = (folder: string, packageName: string, text: string) => ({
  [`${folder}/package.json`]: JSON.stringify({
    name: packageName,
    version: "1.2.3",
    type: "module",
    exports: "./lib/main.js",
  }),
  [`${folder}/lib/main.js`]: text,
});
const installed = (packageName: string, text: string) => packaged(`app/node_modules/${packageName}`, packageName, text);

const root = mkdtempSync(join(tmpdir(), "stratacast-"));
afterAll(() => rmSync(root, { recursive: true }));
for (const [name, text] of Object.entries({
  ...packaged("built-in/net", "@stratacast/plugin-net", plugin("net", 'capabilities: { seams: ["heads"] }')),
  ...packaged("built-in/twin", "@stratacast/plugin-twin", plugin("twin")),
  ...packaged(
    "built-in/wrap",
    "@stratacast/plugin-wrap",
    plugin("wrap", 'wraps: { defaultBackbone: "net", needs: ["heads"] }'),
  ),
  ...installed("stratacast-plugin-plain", plugin("plain")),
  ...installed("@lab/stratacast-plugin-scoped", plugin("scoped")),
  ...installed("stratacast-plugin-twin", plugin("twin")),
  ...installed("stratacast-plugin-broken", 'throw new Error("no weights");'),
  "app/work/c++/own.mjs": plugin("own", 'capabilities: { seams: ["heads"] }'),
  "app/work/common.cjs": `module.exports = ${object("common")};`,
  "app/work/compiled.cjs": `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = ${object("compiled")};`,
  "app/work/newer.mjs": plugin("newer", "protocol: 2"),
  "app/work/named.mjs": "export const plugin = {};",
  "app/work/typo.mjs": plugin("typo", "capabilites: {}"),
  "app/work/markup.mjs": plugin("<script>"),
  "app/work/model.r": "",
})) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
}

function registry() {
  const container = createContainer();
  registerPlugins(container, { project: join(root, "app/work"), builtIn: join(root, "built-in") });
  return container.resolve(PLUGIN_REGISTRY);
}

it.each([
  ["net", "net"],
  ["Plain", "plain"],
  ["scoped", "scoped"],
  ["@lab/stratacast-plugin-scoped", "scoped"],
  ["stratacast-plugin-twin", "twin"],
  ["../../built-in/net", "net"],
  ["common.cjs", "common"],
  ["compiled.cjs", "compiled"],
  ["wrap", "wrap+net"],
  ["wrap+./c++/own.mjs", "wrap+own"],
])("finds %s", async (source, name) => {
  expect((await registry().stack(source)).name).toBe(name);
});

it.each([
  ["named", /give its path: .\/named.mjs/],
  ["plian", /Did you mean "plain"/],
  ["twin", /claimed by stratacast-plugin-twin and @stratacast\/plugin-twin \(built in\)/],
  ["broken", /could not be imported: no weights/],
  ["stratacast-plugin-absent", /npm install stratacast-plugin-absent/],
  ["./absent.mjs", /there is nothing at/],
  ["newer.mjs", /protocol 2.*Upgrade Stratacast/],
  ["named.mjs", /has no default export/],
  ["typo.mjs", /Did you mean "capabilities"/],
  ["markup.mjs", /must be lower-case letters/],
  ["./model.r", /must end in one of .js/],
  ["wrap+plain", /lacks the seam "heads"/],
  ["wrap+", /lacks a plugin's name/],
  ["inline:mine", /only that program can run it/],
])("says what is wrong with %s", async (source, message) => {
  await expect(registry().stack(source)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

it("spells each relative path in one way", () => {
  for (const source of ["common.cjs", "./common.cjs", "lib/../common.cjs"]) {
    expect(registry().spelling(`wrap+${source}`)).toBe("wrap+./common.cjs");
  }
  expect(registry().spelling("../../built-in/net/")).toBe("../../built-in/net");
});

it("lists packages without importing them", () => {
  expect(
    registry()
      .packages()
      .map(({ name }) => name),
  ).toEqual(["broken", "net", "plain", "scoped", "twin", "twin", "wrap"]);
});

it("takes a version from the package, or else from the bytes of the file", async () => {
  expect((await registry().load("plain")).version).toBe("1.2.3");
  expect((await registry().load("common.cjs")).version).toMatch(/^sha256-[0-9a-f]{12}$/);
});
