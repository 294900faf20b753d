import fc from "fast-check";
import { expect, it } from "vitest";
import { parseOptionValue, resolveOptions } from "./options.js";
import { parseJson } from "./validation.js";

const plugin = {
  name: "net",
  options: {
    type: "object",
    properties: {
      rate: { type: "number", exclusiveMinimum: 0, default: 0.1 },
      sizes: { type: "array", items: { type: "integer" }, default: [1] },
      label: { type: "string" },
      loss: { enum: ["mse", "mae"], default: "mse" },
    },
  },
};

it("fills in defaults, sharing nothing with the caller or the schema", () => {
  const given = { rate: 1 };
  const resolved = resolveOptions(plugin, given);
  expect(resolved).toEqual({ rate: 1, sizes: [1], loss: "mse" });
  resolved.sizes.push(2);
  expect([given, resolveOptions(plugin).sizes]).toEqual([{ rate: 1 }, [1]]);
});

it.each([
  [{ rat: 1 }, /Unknown option "rat". Did you mean "rate"/],
  [{ rate: 0 }, /rate must be > 0, but is 0/],
  [{ rate: Number.POSITIVE_INFINITY }, /rate must be number, but is Infinity/],
  [{ sizes: [1, 2.5] }, /sizes\[1\] must be integer, but is 2.5/],
  [{ loss: "mes" }, /Known: mse, mae/],
])("names the option at fault in %j", (given, message) => {
  expect(() => resolveOptions(plugin, given)).toThrow(message);
});

it.each([
  ["rate", "1e-3", 0.001],
  ["rate", ".5", 0.5],
  ["sizes", "8, 16", [8, 16]],
  ["sizes", "8", [8]],
  ["sizes", "[8,16]", [8, 16]],
  ["label", "007", "007"],
  ["loss", "mae", "mae"],
])("reads %s=%s by the option's type", (option, text, value) => {
  expect(parseOptionValue(plugin, option, text)).toEqual(value);
});

it("reads JSON in each encoding that marks itself", () => {
  const property = fc.property(fc.jsonValue({ stringUnit: "grapheme" }), (value) => {
    const text = JSON.stringify(value);
    const utf16 = () => Buffer.from(`\ufeff${text}`, "utf16le");
    for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text}`), utf16(), utf16().swap16()]) {
      expect(parseJson(bytes, "f")).toEqual(JSON.parse(text));
    }
  });
  fc.assert(property, { seed: 1 });
});

it("refuses a legacy code page rather than misread it", () => {
  expect(() => parseJson(Buffer.from('{\n"a": "café"}', "latin1"), "s.json")).toThrow(/not UTF-8 text at line 2/);
});

it("names the line of a mistake in JSON", () => {
  expect(() => parseJson(Buffer.from('{\n"a": 1,\n}'), "s.json")).toThrow(/s.json is not valid JSON at line 3/);
});
