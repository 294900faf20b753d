/** What a track does to a data set after it is read. Each key is also a flag: `hideLength` is `--hide-length`. */
export interface TrackDataOptions {
  readonly graph?: string;
  readonly neighbours?: number;
  readonly scale?: "channel" | "shared";
  readonly hide?: number;
  readonly hideLength?: number;
  readonly hideSeed?: number;
  readonly hideIn?: "all" | "test";
}

export const DEFAULT_NEIGHBOURS = 9;
export const DEFAULT_HIDE_LENGTH = 10;

export const trackDataProperties = {
  graph: { type: "string", minLength: 1, description: "edges between the channels: a list, or a square matrix" },
  neighbours: {
    type: "integer",
    minimum: 1,
    description: `join each channel to this many, by correlation in the training rows (default: ${DEFAULT_NEIGHBOURS})`,
  },
  scale: {
    type: "string",
    enum: ["channel", "shared"],
    description: "a mean and deviation for each channel, or one pair for all",
  },
  hide: { type: "number", minimum: 0, exclusiveMaximum: 1, description: "the share of segments to hide from plugins" },
  hideLength: {
    type: "integer",
    minimum: 1,
    description: `steps in a hidden segment (default: ${DEFAULT_HIDE_LENGTH})`,
  },
  hideSeed: { type: "integer", minimum: 0, description: "the seed that chooses the hidden segments (default: 0)" },
  hideIn: { type: "string", enum: ["all", "test"], description: "the rows in which values are hidden (default: all)" },
} as const satisfies Record<keyof TrackDataOptions, object>;
