import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "@stratacast/core";
import { gunzip, readBytes } from "../read/bytes.js";
import { checkLimit } from "../read/limits.js";
import type { CatalogueEntry, CatalogueFile } from "./entry.js";

const EMBEDDED = fileURLToPath(new URL("../../embedded", import.meta.url));
const IDLE_MILLISECONDS = 30_000;

export interface Folders {
  /** Looked in first, and never written to. */
  readonly data?: string;
  readonly cache: string;
}

export function defaultFolders(): Folders {
  const { STRATACAST_DATA, STRATACAST_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = process.platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
  const cache = STRATACAST_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || usual, "stratacast");
  return { data: STRATACAST_DATA || undefined, cache: join(cache, "data") };
}

/** Where the file already is, if it needs no download. */
function findFile(file: CatalogueFile, folders: Folders): string | undefined {
  if (!file.url) return join(EMBEDDED, file.path);
  return [folders.data, folders.cache].flatMap((folder) => (folder ? [join(folder, file.path)] : [])).find(existsSync);
}

/** Whether a data set can be read with no download. */
export function isAtHand({ file, adjacency = file, frames }: CatalogueEntry): boolean {
  return [file, adjacency, ...(frames?.files ?? [])].every(
    (one) => !one || findFile(one, defaultFolders()) !== undefined,
  );
}

const sha256Of = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** The checked bytes of a catalogue file, downloaded into the cache if they are not at hand. */
export async function obtain(
  file: CatalogueFile,
  folders: Folders,
  progress?: (message: string) => void,
): Promise<Buffer> {
  const found = findFile(file, folders);
  if (found) {
    const bytes = await readBytes(found);
    if (!file.sha256 || sha256Of(bytes) === file.sha256) return bytes;
    if (found !== join(folders.cache, file.path)) {
      throw new InputError(
        `${found} is not the catalogue's file: its sha256 is ${sha256Of(bytes)}, not ${file.sha256}. ` +
          `Replace it from ${file.url}, or read it as your own file with --data.`,
      );
    }
    progress?.(`${found} is damaged.`);
  }
  const url = file.url as string;
  const target = join(folders.cache, file.path);
  const packed = url.endsWith(".gz") && !file.path.endsWith(".gz");
  progress?.(`Downloading ${url}`);
  let bytes: Buffer;
  try {
    bytes = await fetchBytes(url);
    // A file with no checksum is at least a whole gzip stream, which has its own.
    const unpacked = url.endsWith(".gz") ? gunzip(bytes) : bytes;
    if (packed) bytes = unpacked;
    if (file.sha256 && sha256Of(bytes) !== file.sha256) {
      throw new Error(`its sha256 is ${sha256Of(bytes)}, not ${file.sha256}`);
    }
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    throw new InputError(
      `Could not download ${url} (${messageOf(cause)}). Try again, or fetch it yourself${packed ? ", unpack it" : ""} ` +
        `and save it as ${target}, or as ${file.path} in the folder that STRATACAST_DATA names.`,
    );
  }
  await store(target, bytes).catch((error) => {
    progress?.(`Could not keep it as ${target} (${messageOf(error)}). Set STRATACAST_CACHE to a writable folder.`);
  });
  return bytes;
}

async function fetchBytes(url: string): Promise<Buffer> {
  const controller = new AbortController();
  const idle = setTimeout(() => controller.abort(new Error("the server stopped answering")), IDLE_MILLISECONDS);
  try {
    const response = await fetch(url, { signal: controller.signal });
    if (!response.ok || !response.body) throw new Error(`HTTP ${response.status}`);
    const chunks: Uint8Array[] = [];
    const reader = response.body.getReader();
    let size = 0;
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      idle.refresh();
      size += part.value.length;
      checkLimit("fileBytes", size);
      chunks.push(part.value);
    }
    return Buffer.concat(chunks);
  } finally {
    clearTimeout(idle);
    controller.abort();
  }
}

/** Renamed into place, so that no reader ever meets part of a file. */
async function store(target: string, bytes: Uint8Array): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  const temporary = `${target}.${randomUUID()}.part`;
  try {
    await writeFile(temporary, bytes);
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}
