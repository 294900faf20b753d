import { dirname, isAbsolute, join } from "node:path";
import { InputError, type SuiteTask, type Track, unknownName } from "@stratacast/core";
import { checkWindow, type DataSource, type Dataset, defaultWindow, type ReadingOptions } from "@stratacast/data";
import { canonicalJson } from "../identity.js";
import { CWD, createServices, DATA, type Host, LOG, type Services } from "../services.js";
import { DEFAULT_SUITE, loadSuite, type SuiteListing } from "../suites.js";

/** Which data and windows to use. With none of `suite`, `datasets` and `data`, it is the suite `quick`. */
export interface DataSelection {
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
    const source = { ...own, ...selection.reading };
    const dataset = await services.resolve(DATA).load(source);
    for (const horizon of entry.horizons ?? [undefined]) {
      const isMatched = selection.lookback === undefined && entry.lookback === "horizon";
      const listed = entry.lookback === "horizon" ? (horizon ?? defaultWindow(dataset).horizon) : entry.lookback;
      const given = { lookback: selection.lookback ?? listed, horizon: isMatched ? listed : horizon };
      const { note, ...window } = defaultWindow(dataset, given);
      if (note) services.resolve(LOG).note?.(note);
      checkWindow(dataset, window);
      const altered = given.lookback !== listed || canonicalJson(source) !== canonicalJson(own);
      tasks.push({ source, dataset, track: entry.track ?? "standard", ...window, entry, altered });
    }
  }
  return tasks;
}

function sourceOf(entry: SuiteTask, suitePath: string | undefined): DataSource {
  const { track, lookback, horizons, options, published, variants, ...rest } = entry;
  const source = rest as DataSource;
  if (source.data === undefined) return { ...source, dataset: source.dataset?.toLowerCase() };
  if (suitePath === undefined || isAbsolute(source.data)) return source;
  return { ...source, data: join(dirname(suitePath), source.data) };
}

/** The names by which `--datasets` may pick an entry. */
function namesOf({ dataset, data, name }: SuiteTask): string[] {
  const stem = typeof data === "string" ? data.replace(/^.*[\\/]/, "").replace(/\.[^.]+(\.gz)?$/, "") : undefined;
  return [name, dataset, stem, data].filter((one) => typeof one === "string").map((one) => one.toLowerCase());
}

/** The suite's entries that the selection keeps, with the suite's defaults filled in. */
function narrow({ name, suite }: SuiteListing, { suite: named, datasets, horizons }: DataSelection): SuiteTask[] {
  const { track, lookback } = suite;
  let entries: SuiteTask[] = suite.tasks.map((entry) => ({ track, lookback, horizons: suite.horizons, ...entry }));
  if (datasets) {
    const wanted = datasets.map((dataset) => dataset.toLowerCase());
    const absent = wanted.find((dataset) => !entries.some((entry) => namesOf(entry).includes(dataset)));
    if (absent !== undefined) {
      const { message } = unknownName("data set", absent, [...new Set(entries.map((entry) => namesOf(entry)[0]))]);
      throw new InputError(`--datasets narrows the suite ${name}. ${message}`);
    }
    entries = entries.filter((entry) => namesOf(entry).some((one) => wanted.includes(one)));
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
