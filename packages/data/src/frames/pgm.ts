import { InputError } from "@stratacast/core";
import { gunzip } from "../read/bytes.js";

/** One frame, as it is stored. */
export interface StoredFrame {
  readonly height: number;
  readonly width: number;
  at(row: number, column: number): number;
}

const LONGEST_HEADER = 1 << 16;
// A comment runs to the end of its line. Exactly one blank follows the last number, since a pixel may look like one.
const GAP = String.raw`(?:[ \t\r\n]|#[^\r\n]*[\r\n])+`;
const HEADER = new RegExp(String.raw`^P5${GAP}(\d+)${GAP}(\d+)${GAP}(\d+)[ \t\r\n]`);

/** Opens a binary PGM image of one or two bytes a pixel, gzipped or not. */
export function openPgm(file: Buffer): StoredFrame {
  const bytes = file[0] === 0x1f && file[1] === 0x8b ? gunzip(file) : file;
  const header = HEADER.exec(bytes.toString("latin1", 0, LONGEST_HEADER));
  if (!header)
    throw new InputError("It is not a binary PGM image, which starts with P5, its size and its largest value.");
  const [width, height, largest] = header.slice(1).map(Number);
  if (width * height === 0 || largest < 1 || largest > 0xffff) {
    throw new InputError(`Its header gives ${width} by ${height} pixels up to ${largest}, which no PGM image has.`);
  }
  const depth = largest > 0xff ? 2 : 1;
  const pixels = bytes.subarray(header[0].length);
  if (pixels.length !== width * height * depth) {
    throw new InputError(
      `It has ${pixels.length} bytes of pixels where ${width} by ${height} need ${width * height * depth}. ` +
        "Copy it again, in binary mode and with one image to a file.",
    );
  }
  return {
    height,
    width,
    at: (row, column) => (depth === 1 ? pixels[row * width + column] : pixels.readUInt16BE(2 * (row * width + column))),
  };
}
