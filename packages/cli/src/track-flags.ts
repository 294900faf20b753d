import { type TrackChoice, trackChoiceProperties } from "@stratacast/harness";
import { type Command, InvalidArgumentError, Option } from "commander";
import { integer, list, positiveNumber, seed } from "./arguments.js";

type Key = keyof TrackChoice;

function share(text: string): number {
  const value = text.trim().endsWith("%") ? Number(text.trim().slice(0, -1)) / 100 : Number(text);
  if (/\d/.test(text) && value >= 0 && value < 1) return value;
  throw new InvalidArgumentError(`"${text}" is not a share from 0 up to 1, such as 0.2 or 20%.`);
}

const ARGUMENTS: Readonly<Record<Key, readonly [placeholder: string, parse?: (text: string) => unknown]>> = {
  track: ["name"],
  quantiles: ["levels", (text) => list(text).map(positiveNumber)],
  graph: ["file"],
  neighbours: ["count", integer],
  scale: ["kind"],
  hide: ["share", share],
  hideLength: ["steps", integer],
  hideSeed: ["number", seed],
  hideIn: ["part"],
  releaseEvery: ["windows", integer],
};
const KEYS = Object.keys(ARGUMENTS) as Key[];

/** Adds the flags that choose a track and set it up, or some of them. */
export function addTrackFlags(command: Command, keys: readonly Key[] = KEYS): Command {
  for (const key of keys) {
    const schema = trackChoiceProperties[key];
    const [placeholder, parse] = ARGUMENTS[key];
    const flag = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const option = new Option(`--${flag} <${placeholder}>`, schema.description).helpGroup("Tracks:");
    if ("enum" in schema) option.choices(schema.enum);
    command.addOption(parse ? option.argParser(parse) : option);
  }
  return command;
}

/** Those flags among a command's parsed options. Those not given are left out. */
export function trackChoice(options: TrackChoice, keys: readonly Key[] = KEYS): TrackChoice {
  return Object.fromEntries(keys.flatMap((key) => (options[key] === undefined ? [] : [[key, options[key]]])));
}
