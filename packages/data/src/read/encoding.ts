import { isUtf8 } from "node:buffer";
import { InputError } from "@stratacast/core";
import type { Remarks } from "../dataset.js";
import { quote } from "../wording.js";

/** The marks of UTF-32 begin like those of UTF-16, so they come first. */
const MARKS = { "UTF-32LE": "fffe0000", "UTF-32BE": "0000feff", "UTF-16LE": "fffe", "UTF-16BE": "feff" };
const UTF8_MARK = "efbbbf";
const SAMPLE_BYTES = 4096;
const CHUNK_BYTES = 1 << 22;
/** NUL and the end-of-file mark of DOS, which loggers and old tools leave after the last line. */
const PADDING = [0x00, 0x1a];

const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 27);
const startsWith = (bytes: Buffer, hex: string): boolean => bytes.toString("hex", 0, hex.length / 2) === hex;

/** Digits and separators are ASCII, so UTF-16 without a mark still has a zero in every other byte. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const marked = Object.entries(MARKS).find(([, hex]) => startsWith(bytes, hex));
  if (marked) return marked[0];
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const [even, odd] = [0, 1].map((parity) => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > sample.length / 20) return undefined;
  return odd > even ? "UTF-16LE" : "UTF-16BE";
}

async function transcode(bytes: Buffer, encoding: string): Promise<Buffer> {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding)) {
    throw new InputError(`--encoding ${quote(encoding)} is not known. Try utf-8, windows-1250 or shift_jis.`);
  }
  const decoder = iconv.getDecoder(encoding);
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    chunks.push(Buffer.from(decoder.write(bytes.subarray(at, at + CHUNK_BYTES))));
  }
  return Buffer.concat([...chunks, Buffer.from(decoder.end() ?? "")]);
}

const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Takes each byte that is not part of a UTF-8 sequence as Windows-1252, so that a file that mixes them reads too. */
async function mendUtf8(bytes: Buffer): Promise<Buffer> {
  const upper = await transcode(Buffer.from(Array.from({ length: 128 }, (_, at) => 128 + at)), "windows-1252");
  const mended = Array.from(upper.toString(), (character) => Buffer.from(character).toString("latin1"));
  const chunks: Buffer[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + CHUNK_BYTES;
    for (let more = 0; more < 3 && bytes[end] >> 6 === 2; more++) end++;
    const text = bytes.toString("latin1", start, end);
    chunks.push(
      Buffer.from(
        text.replace(SEQUENCE, (found) => (found.length > 1 ? found : mended[found.charCodeAt(0) - 128])),
        "latin1",
      ),
    );
  }
  return Buffer.concat(chunks);
}

/** The text of a file as UTF-8, with no byte-order mark. */
export async function toUtf8(bytes: Buffer, stated: string | undefined, remarks: Remarks): Promise<Buffer> {
  const encoding = stated ?? wideEncodingOf(bytes);
  let text = bytes;
  if (encoding) {
    text = await transcode(bytes, encoding);
    remarks.notes.push(`The text is in ${encoding}.`);
  }
  while (startsWith(text, UTF8_MARK)) text = text.subarray(UTF8_MARK.length / 2);
  let end = text.length;
  while (end > 0 && PADDING.includes(text[end - 1])) end--;
  text = text.subarray(0, end);
  const sample = text.subarray(0, SAMPLE_BYTES);
  if (sample.filter(isControl).length > 1 + sample.length / 16) {
    throw new InputError("It is not text, nor in any format that can be read. Save it as CSV, xlsx or Parquet.");
  }
  if (isUtf8(text)) return text;
  remarks.warnings.push("The text is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.");
  return mendUtf8(text);
}
