import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@stratacast/core";
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { readWeightsFile, writeWeightsFile } from "./weights-file.js";

const folder = mkdtempSync(join(tmpdir(), "weights-"));
const path = join(folder, "w.safetensors");
afterAll(() => rmSync(folder, { recursive: true }));

function readBytes(bytes) {
  writeFileSync(path, bytes);
  return readWeightsFile(path);
}

function byHand(header, hex) {
  const text = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer), text, Buffer.from(hex, "hex")]);
}

describe("weights files", () => {
  it("gives back what was written", async () => {
    const lists = fc.dictionary(fc.string({ unit: "grapheme" }), fc.float32Array({ noNaN: true }), { maxKeys: 4 });
    const property = fc.asyncProperty(lists, fc.string(), async (named, note) => {
      const entries = Object.entries(named).map(([name, data]) => [`w${name}`, { data, shape: [1, data.length] }]);
      const content = { arrays: Object.fromEntries(entries), metadata: { note } };
      await writeWeightsFile(path, content);
      expect(await readWeightsFile(path)).toEqual(content);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
    expect(readdirSync(folder)).toEqual(["w.safetensors"]);
  });

  it.each([
    ["F16", "003e00c0"],
    ["BF16", "c03f00c0"],
    ["F32", "0000c03f000000c0"],
    ["F64", "000000000000f83f00000000000000c0"],
  ])("reads %s, and leaves integers out", async (dtype, hex) => {
    const header = {
      ids: { dtype: "U8", shape: [1], data_offsets: [0, 1] },
      w: { dtype, shape: [2], data_offsets: [1, 1 + hex.length / 2] },
    };
    const { arrays } = await readBytes(byHand(header, `07${hex}`));
    expect(arrays).toEqual({ w: { data: Float32Array.of(1.5, -2), shape: [2] } });
  });

  it("writes half precision", async () => {
    await writeWeightsFile(
      path,
      { arrays: { w: { data: Float32Array.of(1.5, -2), shape: [2] } }, metadata: {} },
      "F16",
    );
    expect(readFileSync(path).subarray(-4).toString("hex")).toBe("003e00c0");
  });

  it("refuses a file cut short anywhere", async () => {
    const whole = byHand({ w: { dtype: "F16", shape: [2], data_offsets: [0, 4] } }, "003e00c0");
    for (let length = 0; length < whole.length; length++)
      await expect(readBytes(whole.subarray(0, length))).rejects.toThrow(/w\.safetensors is damaged/);
  });

  it.each([
    [Buffer.from("PK\x03\x04 and the rest of an archive"), /PyTorch file/],
    [Buffer.from("version https://git-lfs.github.com/spec/v1"), /Git LFS pointer/],
    [byHand({ w: { dtype: "F32", shape: [2], data_offsets: [0, 4] } }, "00000000"), /"w" does not fill its shape/],
    [byHand({ w: null }, ""), /"w" has no shape/],
  ])("says what is wrong with bad file %#", async (bytes, message) => {
    await expect(readBytes(bytes)).rejects.toThrow(message);
  });

  it("names a path that it cannot read or write", async () => {
    await expect(readWeightsFile(folder)).rejects.toThrow(InputError);
    await expect(readWeightsFile(join(folder, "absent"))).rejects.toThrow(/Cannot read the weights .*absent/);
    await expect(writeWeightsFile(join(path, "below"), { arrays: {}, metadata: {} })).rejects.toThrow(/Cannot write/);
  });
});
