import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { InputError, sizeOf } from "@stratacast/core";
import { readBytes, unreadable } from "./bytes.js";
import { LONGEST_NPY_HEADER, type NpyLayout, npyLayout } from "./npy.js";

/** What people have in place of a .npy file, by its first bytes read as Latin-1. */
const MISTAKES: readonly (readonly [start: string, what: string])[] = [
  ["PK\x03\x04", "It is a zip archive, as numpy.savez and torch.save write."],
  ["\x1f\x8b", "It is packed with gzip."],
  ["\x80", "It is a Python pickle."],
  ["version https://git-lfs", "It is a Git LFS pointer."],
];

async function bytesBetween(path: string, start: number, end: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of createReadStream(path, { start, end: end - 1, highWaterMark: 2 ** 20 })) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** A NumPy array that is read a few rows at a time, since the forecasts for a wide data set fill gigabytes. */
export class NpyFile {
  private constructor(
    private readonly path: string,
    private readonly layout: NpyLayout,
    /** The whole file, where it is a pipe or a row of it is not in one piece. */
    private readonly whole?: Buffer,
  ) {}

  /** `name` is the path as the user typed it. */
  static async open(path: string, name: string): Promise<NpyFile> {
    const refuse = (error: unknown): never => {
      throw unreadable(name, error);
    };
    const status = await stat(path).catch(refuse);
    const piped = status.isFile() ? undefined : await readBytes(path);
    const head = piped ?? (await bytesBetween(path, 0, 2 * LONGEST_NPY_HEADER).catch(refuse));
    const start = head.toString("latin1", 0, 32);
    if (!start.startsWith("\x93NUMPY")) {
      const what = MISTAKES.find(([mark]) => start.startsWith(mark))?.[1] ?? "It is not a .npy file.";
      throw new InputError(`${name}: ${what} Save the one array with numpy.save.`);
    }
    let layout: NpyLayout;
    try {
      layout = npyLayout(head, piped?.length ?? status.size);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
    }
    return new NpyFile(path, layout, piped ?? (layout.isColumnMajor ? await readBytes(path) : undefined));
  }

  get shape(): readonly number[] {
    return this.layout.shape;
  }

  async sha256(): Promise<string> {
    const hash = createHash("sha256");
    for await (const chunk of this.whole ? [this.whole] : createReadStream(this.path)) hash.update(chunk);
    return hash.digest("hex");
  }

  /** `count` positions of the first axis, row-major. */
  async rows(first: number, count: number): Promise<Float64Array> {
    const { shape, offset, width, isColumnMajor, elementAt } = this.layout;
    const rowSize = sizeOf(shape.slice(1));
    const values = new Float64Array(count * rowSize);
    const [start, end] = isColumnMajor
      ? [offset, offset + width * sizeOf(shape)]
      : [first, first + count].map((row) => offset + width * row * rowSize);
    const bytes = this.whole?.subarray(start, end) ?? (await bytesBetween(this.path, start, end));
    if (bytes.length < end - start) throw new InputError(`${this.path} was cut short while it was being read.`);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const indexOf = (at: number): number => (isColumnMajor ? columnMajorIndex(first * rowSize + at, shape) : at);
    for (let at = 0; at < values.length; at++) values[at] = elementAt(view, width * indexOf(at));
    return values;
  }
}

function columnMajorIndex(rowMajor: number, shape: readonly number[]): number {
  let [index, rest] = [0, rowMajor];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    index = index * shape[axis] + (rest % shape[axis]);
    rest = Math.floor(rest / shape[axis]);
  }
  return index;
}
