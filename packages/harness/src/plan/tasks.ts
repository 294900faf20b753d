import { dirname, isAbsolute, join } from "node:path";
import { InputError, type SuiteTask, type Track, type TrackSettings, unknownName } from "@stratacast/core";
import {
  catalogue,
  checkWindow,
  type DataSource,
  type Dataset,
  DEFAULT_NEIGHBOURS,
  defaultWindow,
  type ReadingOptions,
} from "@stratacast/data";
import { canonicalJson } from "../identity.js";
import { CWD, createServices, DATA, type Host, LOG, type Services } from "../services.js";
import { DEFAULT_SUITE, loadSuite, type SuiteListing } from "../suites.js";
import { chooseTrack, dataOptionsIn, shownOn, type TrackChoice } from "../tracks/settings.js";

/** Which data and windows to use. With none of `suite`, `datasets` and `data`, it is the suite `quick`. */
export interface DataSelection extends TrackChoice {
  /** A built-in suite's name, or a file. */
  readonly suite?: string;
  /** Catalogue names. With `suite`, they narrow it. */
  readonly datasets?: readonly string[];
  /** A file of the user's. */
  readonly data?: string;
  /** Column roles, period, split and dialect, for every data set. */
  readonly reading?: ReadingOptions;
  readonly lookback?: number;
  /** With `suite`, they narrow it. */
  readonly horizons?: readonly number[];
}

/** One data set at one window, which is known to fit. */
export interface SelectedTask {
  readonly source: DataSource;
  readonly dataset: Dataset;
  readonly track: Track;
  readonly trackSettings?: TrackSettings;
  readonly lookback: number;
  readonly horizon: number;
  /** The suite's entry that it comes from. */
  readonly entry: SuiteTask;
  /** The user changed its lookback or the reading of its data, so it is no longer the suite's own task. */
  readonly altered: boolean;
}

/** Loads the selected data, and lists its tasks. */
export function selectTasks(selection: DataSelection, host?: Host): Promise<SelectedTask[]> {
  const services = createServices(host);
  return tasksOf(services, selection, suiteOf(services, selection));
}

export function suiteOf(services: Services, { suite, datasets, data }: DataSelection): SuiteListing | undefined {
  if (data !== undefined && (suite !== undefined || datasets)) {
    const other = datasets ? "--datasets" : "--suite";
    throw new InputError(`--data and ${other} cannot be given together. To mix data sets, list them in a suite file.`);
  }
  if (suite === undefined && (datasets || data !== undefined)) return undefined;
  return loadSuite(suite ?? DEFAULT_SUITE, services.resolve(CWD));
}

export async function tasksOf(
  services: Services,
  selection: DataSelection,
  listing: SuiteListing | undefined,
): Promise<SelectedTask[]> {
  const { datasets, data, horizons } = selection;
  const entries: readonly SuiteTask[] = listing
    ? narrow(listing, selection)
    : (datasets?.map((dataset) => ({ dataset, horizons })) ?? [{ data, horizons }]);
  const tasks: SelectedTask[] = [];
  for (const entry of entries) {
    const own = sourceOf(entry, listing?.name);
    const { isOwn, ...posed } = await pose(services, entry, own, selection);
    const { dataset } = posed;
    for (const horizon of entry.horizons ?? [undefined]) {
      const isMatched = selection.lookback === undefined && entry.lookback === "horizon";
      const listed = entry.lookback === "horizon" ? (horizon ?? defaultWindow(dataset).horizon) : entry.lookback;
      const given = { lookback: selection.lookback ?? listed, horizon: isMatched ? listed : horizon };
      const { note, ...window } = defaultWindow(dataset, given);
      checkWindow(dataset, window);
      if (note) services.resolve(LOG).note?.(note);
      const altered = given.lookback !== listed || !isOwn;
      tasks.push({ ...posed, ...window, entry, altered });
    }
  }
  return tasks;
}

/** Loads an entry's data and settles its track. The user's flags override the entry; `isOwn` says that none did. */
async function pose(
  services: Services,
  entry: SuiteTask,
  own: DataSource,
  selection: DataSelection,
): Promise<Pick<SelectedTask, "source" | "dataset" | "track" | "trackSettings"> & { readonly isOwn: boolean }> {
  const given = dataOptionsIn(selection);
  const { graph, neighbours, ...ungraphed } = own;
  let source = { ...(given.graph || given.neighbours ? ungraphed : own), ...selection.reading, ...given };
  let dataset = await services.resolve(DATA).load(source);
  const { track = entry.track, quantiles = entry.quantiles, releaseEvery = entry.releaseEvery } = selection;
  const chosen = chooseTrack({ track, quantiles, releaseEvery }, source, dataset);
  const isOwn =
    canonicalJson([source, track, quantiles, releaseEvery]) ===
    canonicalJson([own, entry.track, entry.quantiles, entry.releaseEvery]);
  if (chosen.track === "graph" && !dataset.graph) {
    services.resolve(LOG).note?.(`${dataset.name} has no graph, so its nearest neighbours are joined. See --graph.`);
    source = { ...source, neighbours: DEFAULT_NEIGHBOURS };
    dataset = await services.resolve(DATA).load(source);
  }
  return { source, dataset: shownOn(chosen.track, dataset), ...chosen, isOwn };
}

function sourceOf(entry: SuiteTask, suitePath: string | undefined): DataSource {
  const { track, quantiles, releaseEvery, lookback, horizons, options, published, variants, ...rest } = entry;
  const beside = (file: string): string =>
    suitePath === undefined || isAbsolute(file) ? file : join(dirname(suitePath), file);
  const source = { ...rest, ...(typeof rest.graph === "string" && { graph: beside(rest.graph) }) } as DataSource;
  if (source.data === undefined) {
    // A name that is not in the catalogue keeps its spelling, for the error that quotes it.
    const listed = catalogue.find(({ name }) => name === source.dataset?.toLowerCase());
    return { ...source, dataset: listed?.name ?? source.dataset };
  }
  return { ...source, data: beside(source.data) };
}

/** The names by which `--datasets` may pick an entry. */
function namesOf({ dataset, data, name }: SuiteTask): string[] {
  const stem = typeof data === "string" ? data.replace(/^.*[\\/]/, "").replace(/\.[^.]+(\.gz)?$/, "") : undefined;
  return [name, dataset, stem, data].filter((one) => typeof one === "string").map((one) => one.toLowerCase());
}

/** The suite's entries that the selection keeps, with the suite's defaults filled in. */
function narrow({ name, suite }: SuiteListing, { suite: named, datasets, horizons, hide }: DataSelection): SuiteTask[] {
  const { track, quantiles, releaseEvery, lookback } = suite;
  const defaults = { track, quantiles, releaseEvery, lookback, horizons: suite.horizons };
  let entries: SuiteTask[] = suite.tasks.map((entry) => ({ ...defaults, ...entry }));
  if (datasets) {
    const wanted = datasets.map((dataset) => dataset.toLowerCase());
    const absent = wanted.find((dataset) => !entries.some((entry) => namesOf(entry).includes(dataset)));
    if (absent !== undefined) {
      const { message } = unknownName("data set", absent, [...new Set(entries.map((entry) => namesOf(entry)[0]))]);
      throw new InputError(`--datasets narrows the suite ${name}. ${message}`);
    }
    entries = entries.filter((entry) => namesOf(entry).some((one) => wanted.includes(one)));
  }
  // A share that the suite lists narrows it. Any other takes the place of those that it lists.
  if (hide !== undefined && entries.some((entry) => entry.hide === hide)) {
    entries = entries.filter((entry) => entry.hide === hide);
  }
  if (!horizons) return entries;
  const listed = [...new Set(entries.flatMap((entry) => entry.horizons ?? horizons))];
  const unlisted = horizons.find((horizon) => !listed.includes(horizon));
  if (unlisted === undefined) {
    return entries
      .map((entry) => ({ ...entry, horizons: entry.horizons?.filter((one) => horizons.includes(one)) ?? horizons }))
      .filter((entry) => entry.horizons.length > 0);
  }
  // Someone who named no suite is asking for these horizons on the default data, not narrowing anything.
  if (named === undefined) return entries.map((entry) => ({ ...entry, horizons }));
  throw new InputError(
    `--horizons narrows the suite ${name}, which has no horizon ${unlisted}${datasets ? " for those data sets" : ""}. ` +
      `Choose from ${listed.sort((a, b) => a - b).join(", ")}, or give --datasets without --suite.`,
  );
}
