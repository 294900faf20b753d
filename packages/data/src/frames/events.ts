// Finds the events in a user's files: runs of consecutive frames, which no window may cross.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { InputError, messageOf } from "@stratacast/core";
import type { Remarks } from "../dataset.js";
import { gunzip, readBytes } from "../read/bytes.js";
import { openNpy } from "../read/npy.js";
import { counted, quote } from "../wording.js";
import { openPgm, type StoredFrame } from "./pgm.js";

export interface FrameEvent {
  readonly id: string;
  /** Opened one at a time, so that only the tiles are ever held. `name` is for errors. */
  readonly frames: readonly { readonly name: string; open(): Promise<StoredFrame> }[];
  /** Milliseconds since 1970, evenly spaced. */
  readonly times?: Float64Array;
}

export interface FrameFile {
  readonly path: string;
  read(): Promise<Buffer>;
}

const FRAME_FILE = /^[^.].*\.(pgm|npy)(\.gz)?$/i;
const STACK_FILE = /\.npy(\.gz)?$/i;
const STAMP = /(?<!\d)(\d{4})(\d\d)(\d\d)[T_-]?(\d\d)(\d\d)(\d\d)?(?!\d)/;

function within<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** The time in a name such as `201609281445_radar.pgm`; NaN if there is none. */
function timeOf({ path }: FrameFile): number {
  const [, year, month, day, hour, minute, second = "00"] = STAMP.exec(basename(path)) ?? [];
  return year ? Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}Z`) : Number.NaN;
}

const framesOf = (files: readonly FrameFile[]): FrameEvent["frames"] =>
  files.map(({ path, read }) => ({
    name: path,
    open: () => read().then((bytes) => within(path, () => openPgm(bytes))),
  }));

/** With times in their names, an event ends wherever a frame is missing. Without, each folder is one event. */
export function pgmEvents(files: readonly FrameFile[], remarks: Remarks): FrameEvent[] {
  const undated = files.find((file) => Number.isNaN(timeOf(file)));
  if (undated) {
    remarks.notes.push(
      `${quote(basename(undated.path))} has no time in its name, so the frames of a folder are taken as consecutive, in the order of their names.`,
    );
    const folders = [...new Set(files.map(({ path }) => dirname(path)))];
    return folders.map((folder) => ({
      id: basename(folder),
      frames: framesOf(files.filter(({ path }) => dirname(path) === folder)),
    }));
  }
  const sorted = files.toSorted((a, b) => timeOf(a) - timeOf(b));
  const times = Float64Array.from(sorted, timeOf);
  const gaps = times.subarray(1).map((time, at) => time - times[at]);
  const repeat = gaps.indexOf(0);
  if (repeat >= 0) {
    throw new InputError(
      `${sorted[repeat].path} and ${sorted[repeat + 1].path} have the same time. Remove one of them.`,
    );
  }
  const step = gaps.toSorted()[Math.floor((gaps.length - 1) / 2)];
  const starts = [...times.keys()].filter((at) => at === 0 || gaps[at - 1] !== step);
  return starts.map((start, event) => ({
    id: new Date(times[start]).toISOString().slice(0, 19),
    frames: framesOf(sorted.slice(start, starts[event + 1])),
    times: times.slice(start, starts[event + 1]),
  }));
}

/** Takes [time, y, x] or [event, time, y, x]. */
function stackEvents(path: string, file: Buffer): FrameEvent[] {
  const bytes = file[0] === 0x1f && file[1] === 0x8b ? gunzip(file) : file;
  if (bytes.toString("latin1", 0, 6) !== "\x93NUMPY") {
    throw new InputError("It is not a .npy stack. For PGM frames, name their folder; for a table, drop --frame-range.");
  }
  const { shape, at } = openNpy(bytes);
  if (shape.length !== 3 && shape.length !== 4) {
    throw new InputError(`The array has the shape [${shape}]. Save frames as [time, y, x] or [event, time, y, x].`);
  }
  const [steps, height, width] = shape.slice(-3);
  const name = basename(path).replace(STACK_FILE, "");
  const eventAt = (id: string, ...event: number[]): FrameEvent => ({
    id,
    frames: Array.from({ length: steps }, (_, step) => ({
      name: path,
      open: async () => ({ height, width, at: (row, column) => at(...event, step, row, column) }),
    })),
  });
  return shape.length === 3
    ? [eventAt(name)]
    : Array.from({ length: shape[0] }, (_, i) => eventAt(`${name} ${i + 1}`, i));
}

export const isFolder = (path: string): Promise<boolean> =>
  stat(path).then(
    (status) => status.isDirectory(),
    () => false,
  );

/** The PGM and .npy files in a folder and below it, with `frame9` before `frame10`. */
export async function frameFilesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder, { recursive: true }).catch((error) => {
    throw new InputError(`Cannot read the folder ${folder}: ${messageOf(error)}.`);
  });
  const { compare } = new Intl.Collator("en", { numeric: true });
  return names
    .filter((name) => FRAME_FILE.test(basename(name)))
    .sort(compare)
    .map((name) => join(folder, name));
}

/** The events of a .npy stack, or of a folder of stacks or of PGM frames. */
export async function eventsAt(path: string, remarks: Remarks): Promise<FrameEvent[]> {
  const inFolder = await isFolder(path);
  const paths = inFolder ? await frameFilesIn(path) : [path];
  if (paths.length === 0) throw new InputError(`The folder ${path} holds no .pgm, .pgm.gz or .npy file.`);
  const stacks = paths.filter((file) => !inFolder || STACK_FILE.test(file));
  if (stacks.length === 0) {
    return pgmEvents(
      paths.map((file) => ({ path: file, read: () => readBytes(file) })),
      remarks,
    );
  }
  if (stacks.length < paths.length) {
    throw new InputError(
      `${path} holds PGM frames and ${counted(stacks.length, ".npy stack")}. Give each kind a folder.`,
    );
  }
  const events: FrameEvent[][] = [];
  for (const file of stacks) {
    const bytes = await readBytes(file);
    events.push(within(file, () => stackEvents(file, bytes)));
  }
  return events.flat();
}
