import { InputError, TRACKS, type Track, type TrackSettings } from "@stratacast/core";
import { type DataSource, type Dataset, type TrackDataOptions, trackDataProperties } from "@stratacast/data";

const DEFAULT_QUANTILES = [0.1, 0.5, 0.9];

/** The question to ask of the data. Each key is also a flag, and a key of a suite's task. */
export interface TrackChoice extends Pick<TrackSettings, "quantiles" | "releaseEvery">, TrackDataOptions {
  /** By default it follows from the data and the other keys. */
  readonly track?: Track;
}

/** The JSON Schema of each key. The flags and their help are made from it. */
export const trackChoiceProperties = {
  track: { type: "string", enum: TRACKS, description: "the question asked (default: from the data and these flags)" },
  quantiles: {
    type: "array",
    items: { type: "number" },
    minItems: 1,
    description: `quantile levels to score (default on the covariates track: ${DEFAULT_QUANTILES})`,
  },
  releaseEvery: {
    type: "integer",
    minimum: 1,
    description: "online: windows forecast between two releases of targets (default: 1)",
  },
  ...trackDataProperties,
} as const satisfies Record<keyof TrackChoice, object>;

/** The keys that were given and that change the data. */
export function dataOptionsIn(choice: TrackChoice): TrackDataOptions {
  const keys = Object.keys(trackDataProperties) as (keyof TrackDataOptions)[];
  return Object.fromEntries(keys.flatMap((key) => (choice[key] === undefined ? [] : [[key, choice[key]]])));
}

/** Rising, each once. */
export function quantileLevels(given: readonly number[] = DEFAULT_QUANTILES): number[] {
  if (!given.every((level) => level > 0 && level < 1)) {
    throw new InputError("--quantiles takes levels between 0 and 1, as in --quantiles 0.1,0.5,0.9.");
  }
  return [...new Set(given)].sort((a, b) => a - b);
}

function impliedTrack({ releaseEvery }: TrackSettings, source: DataSource, dataset: Dataset): Track {
  if (releaseEvery !== undefined) return "online";
  if (source.hide !== undefined) return "missing";
  if (dataset.grid) return "grid";
  if (dataset.graph) return "graph";
  return dataset.covariates ? "covariates" : "standard";
}

/** The track of a task and its settings, with defaults filled in. Refuses those that do not fit each other or the data. */
export function chooseTrack(
  choice: TrackChoice,
  source: DataSource,
  dataset: Dataset,
): { readonly track: Track; readonly trackSettings?: TrackSettings } {
  const track = choice.track ?? impliedTrack(choice, source, dataset);
  const refuse = (flag: string, home: Track): never => {
    throw new InputError(`${flag} does not apply on the ${track} track. Drop it, or give --track ${home}.`);
  };
  if (choice.releaseEvery !== undefined && track !== "online") refuse("--release-every", "online");
  if (track === "standard") {
    if (source.hide) refuse("--hide", "missing");
    if (source.graph !== undefined) refuse("--graph", "graph");
    if (source.neighbours !== undefined) refuse("--neighbours", "graph");
  }
  if (track === "grid" && !dataset.grid) {
    throw new InputError(
      `${dataset.name} holds no frames for the grid track. To read a file as frames, give --frame-range.`,
    );
  }
  if (track === "online" && dataset.series.length > 1) {
    // Series are forecast one after another, so the end of one would be learned before the start of the next.
    throw new InputError(
      `The online track follows one clock, but ${dataset.name} has ${dataset.series.length} series. ` +
        "Give a file with a column for each series.",
    );
  }
  const settings = {
    ...((choice.quantiles || track === "covariates") && { quantiles: quantileLevels(choice.quantiles) }),
    ...(track === "online" && { releaseEvery: choice.releaseEvery ?? 1 }),
    ...(shownOn(track, dataset) !== dataset && { targetsOnly: true }),
  };
  return Object.keys(settings).length > 0 ? { track, trackSettings: settings } : { track };
}

/** What a track shows of a data set. The standard one asks for the future of the history alone. */
export function shownOn(track: Track | undefined, dataset: Dataset): Dataset {
  if (track !== "standard" || !(dataset.covariates || dataset.graph)) return dataset;
  const series = dataset.series.map(({ past, known, static: fixed, ...targets }) => targets);
  return { ...dataset, series, covariates: undefined, graph: undefined };
}
