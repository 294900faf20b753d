import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, type PredictabilitySettings, type Track } from "@stratacast/core";
import {
  catalogue,
  type DataSource,
  type Dataset,
  loadDataset,
  type PreparedData,
  prepare,
  type Window,
} from "@stratacast/data";
import { createScorer, type Difficulty, measureDifficulty, type TestData } from "@stratacast/metrics";
import { canonicalJson } from "../identity.js";
import type { Log } from "../services.js";
import { shownOn } from "../tracks/settings.js";
import { testDataOf } from "./test-data.js";

/** One data set at one window. */
export class TaskData {
  readonly prepared: PreparedData;
  private testData?: TestData;
  private readonly difficulties = new Map<string, Difficulty>();

  constructor(
    readonly dataset: Dataset,
    window: Window,
  ) {
    this.prepared = prepare(dataset, window);
  }

  /** A fresh scorer. Difficulty is measured for the first, and shared by the rest. */
  scorer(
    settings: Partial<PredictabilitySettings> = {},
    quantiles?: Parameters<typeof createScorer>[2],
  ): ReturnType<typeof createScorer> {
    this.testData ??= testDataOf(this.dataset, this.prepared);
    const key = canonicalJson(settings);
    const difficulty = this.difficulties.get(key) ?? measureDifficulty(this.testData, settings);
    this.difficulties.set(key, difficulty);
    return createScorer(this.testData, difficulty, quantiles);
  }
}

/** Reads each data set once, and tells the user once of what was found. */
export class DataCache {
  private readonly datasets = new Map<string, Dataset>();
  private readonly told = new Set<string>();
  /** Runs come task by task, so keeping the last bounds memory and loses nothing. */
  private latest?: { readonly key: string; readonly data: TaskData };

  constructor(
    private readonly cwd: string,
    private readonly log: Log,
  ) {}

  async load(source: DataSource): Promise<Dataset> {
    const key = canonicalJson(source);
    let dataset = this.datasets.get(key);
    if (!dataset) {
      this.refuseMixUp(source);
      dataset = await loadDataset(source, { baseFolder: this.cwd, progress: (message) => this.log.note?.(message) });
      this.datasets.set(key, dataset);
      // How a catalogue set is read is fixed, and no news to anybody.
      if (source.data !== undefined) this.tell("note", dataset, dataset.notes);
      this.tell("warn", dataset, dataset.warnings);
    }
    return dataset;
  }

  async task({
    source,
    track,
    lookback,
    horizon,
  }: Window & { readonly source: DataSource; readonly track?: Track }): Promise<TaskData> {
    const key = canonicalJson([source, track, lookback, horizon]);
    const dataset = shownOn(track, await this.load(source));
    if (this.latest?.key !== key) this.latest = { key, data: new TaskData(dataset, { lookback, horizon }) };
    this.tell("warn", dataset, this.latest.data.prepared.warnings);
    return this.latest.data;
  }

  /** `--data` and `--datasets` are easily taken for each other. */
  private refuseMixUp({ data, dataset }: DataSource): void {
    const name = data ?? dataset ?? "";
    const isListed = catalogue.some((entry) => entry.name === name.toLowerCase());
    const isFile = existsSync(resolve(this.cwd, name));
    if (data !== undefined && isListed && !isFile) {
      throw new InputError(`There is no file ${name}. For the data set of that name, give --datasets ${name}.`);
    }
    if (dataset !== undefined && isFile && !isListed) {
      throw new InputError(`${name} is not in the catalogue. For a file, give --data ${name}.`);
    }
  }

  private tell(kind: "note" | "warn", { name }: Dataset, messages: readonly string[]): void {
    for (const line of messages.map((message) => `${name}: ${message}`)) {
      if (!this.told.has(line)) this.log[kind]?.(line);
      this.told.add(line);
    }
  }
}
