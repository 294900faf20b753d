import {
  DEFAULT_PREDICTABILITY,
  PREDICTABILITY_FLAGS,
  type PredictabilitySettings,
  predictabilitySettingsSchema,
} from "@stratacast/core";
import { type Command, InvalidArgumentError, Option } from "commander";

type Setting = keyof PredictabilitySettings;

const HELP: Readonly<Record<Setting, readonly [placeholder: string, description: string]>> = {
  welch: ["rule", "how long a Welch segment is; auto is paper from 96 steps up, and short below"],
  segment: ["steps", "a segment length of your own, in place of that rule"],
  overlap: ["share", "how much of a segment the next one overlaps"],
  taper: ["name", "the taper of a segment"],
  variant: ["name", "explain a future by its own history, every channel's, or powers of its own"],
  lengths: ["rule", "cut lookback and horizon to the shorter, or use all of both"],
  strata: ["kind", "bins of equal width in P, or of equal count"],
  strataScope: ["scope", "one set of bins, or a set for each channel"],
  bands: ["count", "frequency bands for LUR"],
  driftThreshold: ["deviations", "how far from its mean in the training rows P is flagged as a shift"],
};

const SETTINGS = Object.keys(HELP) as Setting[];

/** The parts of a setting's schema that a flag enforces. */
interface Limits {
  readonly enum?: readonly string[];
  readonly type?: string;
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
}

/** Adds the flags that say how predictability is measured and cut into strata. */
export function addScoringFlags(command: Command): Command {
  for (const setting of SETTINGS) command.addOption(optionFor(setting));
  return command;
}

/** The settings among a command's parsed options. Those not given are left out, so that a suite's own still hold. */
export function scoringOptions(options: object): Partial<PredictabilitySettings> {
  const parsed = new Map(Object.entries(options));
  const entries = SETTINGS.map((setting) => [setting, parsed.get(optionFor(setting).attributeName())]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function optionFor(setting: Setting): Option {
  const [placeholder, description] = HELP[setting];
  const usual = DEFAULT_PREDICTABILITY[setting];
  const help = usual === undefined ? description : `${description} (default: ${usual})`;
  const option = new Option(`${PREDICTABILITY_FLAGS[setting]} <${placeholder}>`, help).helpGroup("Predictability:");
  const limits: Limits = predictabilitySettingsSchema.properties[setting];
  return limits.enum ? option.choices(limits.enum) : option.argParser((text) => numberWithin(text, limits));
}

function numberWithin(text: string, { type, minimum, exclusiveMinimum, maximum }: Limits): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  const whole = type === "integer";
  const fits =
    value >= (minimum ?? -Infinity) && value > (exclusiveMinimum ?? -Infinity) && value <= (maximum ?? Infinity);
  if (fits && (whole ? Number.isSafeInteger(value) : Number.isFinite(value))) return value;
  const lower = minimum === undefined ? `above ${exclusiveMinimum}` : `of at least ${minimum}`;
  const upper = maximum === undefined ? "" : ` and at most ${maximum}`;
  throw new InvalidArgumentError(`Give a ${whole ? "whole number" : "number"} ${lower}${upper}.`);
}
