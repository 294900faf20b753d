import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { InputError, messageOf } from "@stratacast/core";
import { checkLimit, LIMITS } from "./limits.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

export async function readBytes(path: string): Promise<Buffer> {
  try {
    const status = await stat(path);
    checkLimit("fileBytes", status.size);
    if (status.isFile()) return await readFile(path);
    // A pipe has no size until it ends.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of createReadStream(path)) {
      size += chunk.length;
      checkLimit("fileBytes", size);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw unreadable(path, error);
  }
}

export function unreadable(path: string, error: unknown): InputError {
  return new InputError(`Cannot read ${path}: ${REASONS[codeOf(error)] ?? messageOf(error).replace(/\.$/, "")}.`);
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

/** The most that deflate can expand a byte. */
const GREATEST_RATIO = 1032;

export function gunzip(bytes: Buffer): Buffer {
  // The trailer states the size, which allows a refusal before any work. It may lie, or be data in a cut file.
  const stated = bytes.length >= 4 ? bytes.readUInt32LE(bytes.length - 4) : 0;
  if (stated <= bytes.length * GREATEST_RATIO && stated > LIMITS.unpackedBytes.most) {
    throw new InputError("The gzip file is cut short, or unpacks to more than the limit of 1 GiB.");
  }
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.unpackedBytes.most });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") checkLimit("unpackedBytes", Infinity);
    throw new InputError(`The gzip file is damaged or cut short (${messageOf(error)}). Copy or download it again.`);
  }
}
