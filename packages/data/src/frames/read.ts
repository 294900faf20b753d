import { InputError } from "@stratacast/core";
import type { Content, Remarks } from "../dataset.js";
import { type ReadingOptions, readingOptionProperties } from "../source.js";
import { eventsAt, frameFilesIn, isFolder } from "./events.js";
import { frameOptionProperties } from "./options.js";
import { type Cutting, cutEvents } from "./tiles.js";

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
const RANGE_ADVICE = "Give the lowest and highest value of their scale, as in --frame-range 0,70.";

function cuttingOf(options: ReadingOptions, remarks: Remarks): Cutting {
  const { frameRange = [], decode = [1, 0], tile, shrink = 1 } = options;
  const [[low, high], [gain, offset]] = [frameRange, decode];
  if (frameRange.length !== 2 || !(low < high && Number.isFinite(high - low))) {
    throw new InputError(`--frame-range ${frameRange} is no range for frames. ${RANGE_ADVICE}`);
  }
  if (decode.length !== 2 || gain === 0) {
    throw new InputError("--decode takes a gain other than 0 and an offset, as in --decode 0.5,-32.");
  }
  const fifths = [1, 2, 3, 4].map((fifth) => Number((low + (fifth * (high - low)) / 5).toPrecision(12)));
  const thresholds = [...new Set(options.thresholds ?? fifths)].sort((a, b) => a - b);
  if (thresholds.length === 0 || thresholds.some((value) => value <= low || value > high)) {
    throw new InputError(`--thresholds must lie above ${low} and not above ${high}, the ends of --frame-range.`);
  }
  if (!options.thresholds)
    remarks.notes.push(`Events are counted from ${fifths.join(", ")}. --thresholds sets others.`);
  const missing = (options.missing ?? []).flatMap((value) => String(value).split(",").map(Number.parseFloat));
  if (missing.some(Number.isNaN))
    throw new InputError("For frames, --missing takes stored numbers, as in --missing 255.");
  return { low, high, thresholds, gain, offset, missing, tile, shrink };
}

/** About 70/10/20 of the events, each with all its tiles. Fewer than three events are cut in time instead. */
function splitByEvents(tilesPerEvent: readonly number[]): string | undefined {
  const events = tilesPerEvent.length;
  if (events < 3) return undefined;
  const [validation, test] = [0.1, 0.2].map((share) => Math.max(1, Math.floor(events * share)));
  const ends = [0, events - validation - test, events - test, events];
  const tiles = [0, 1, 2].map((part) => tilesPerEvent.slice(ends[part], ends[part + 1]).reduce((sum, n) => sum + n));
  return `series:${tiles.join("/")}`;
}

/** The frames at `path`, with the split that suits them; nothing if the options do not ask for frames. */
export async function readFrames(
  path: string,
  options: ReadingOptions,
  remarks: Remarks,
): Promise<(Content & { readonly split?: string }) | undefined> {
  const given = Object.keys(readingOptionProperties).filter(
    (key) => options[key as keyof ReadingOptions] !== undefined,
  );
  if (!options.frameRange) {
    const stray = given.find((key) => key in frameOptionProperties);
    if (stray) throw new InputError(`${flagOf(stray)} is for frames. ${RANGE_ADVICE}`);
    if (/\.pgm(\.gz)?$/i.test(path)) throw new InputError(`${path} is one frame. Name the folder of the frames.`);
    if ((await isFolder(path)) && (await frameFilesIn(path).catch(() => [])).length > 0) {
      throw new InputError(`${path} is a folder. Name one file, or read it as frames. ${RANGE_ADVICE}`);
    }
    return undefined;
  }
  const idle = given.find((key) => !(key in frameOptionProperties || ["period", "split", "missing"].includes(key)));
  if (idle) throw new InputError(`${flagOf(idle)} is for tables, and does not apply to frames.`);
  const cutting = cuttingOf(options, remarks);
  const { content, tilesPerEvent } = await cutEvents(await eventsAt(path, remarks), cutting, remarks);
  return { ...content, split: splitByEvents(tilesPerEvent) };
}
