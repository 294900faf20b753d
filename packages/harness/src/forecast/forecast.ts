import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import {
  type Backend,
  type Forecaster,
  type ForecasterPlugin,
  type ForecastInput,
  InputError,
  type ModelState,
  type NdArray,
  type Progress,
  sizeOf,
} from "@stratacast/core";
import { PLUGIN_REGISTRY } from "@stratacast/core/host";
import type { DataSource } from "@stratacast/data";
import type { GivenOptions } from "../plan/assignments.js";
import { buildForecaster, skipReason } from "../plugins.js";
import { checkForecastRequest } from "../requests.js";
import { checkedPredict } from "../run/checked-predict.js";
import { defaultBatchSize } from "../run/passes.js";
import { isBackendRefusal } from "../run/run-job.js";
import { PluginFault, Supervisor } from "../run/supervisor.js";
import { CLOCK, CWD, createServices, type Host, LOG, SIGNAL } from "../services.js";
import { ensureWritable, writeAtomically } from "../store/atomic-file.js";
import { writeModel } from "./model-file.js";
import { type NamedRequest, type Setup, setUpFit, setUpSaved } from "./setup.js";
import { ForecastTable } from "./table.js";

export interface ForecastRequest extends GivenOptions {
  readonly source: DataSource;
  /** With `model`, it is needed only where the model's plugin is a file. */
  readonly plugin?: string | ForecasterPlugin<never>;
  readonly lookback?: number;
  readonly horizon?: number;
  /** Levels between 0 and 1, for a plugin that gives quantiles. By default 0.1, 0.5 and 0.9. */
  readonly quantiles?: readonly number[];
  readonly seed?: number;
  readonly backend?: Backend;
  /** A file to store the fitted model in. */
  readonly save?: string;
  /** A file to write the CSV to. */
  readonly out?: string;
  /** A stored model to use, in place of fitting one. */
  readonly model?: string;
  onProgress?(progress: Progress): void;
}

export interface ForecastResult {
  /** One row per series and step, in original units. */
  readonly csv: string;
}

/**
 * Fits a plugin on all of a data set, or loads a saved model, and forecasts the steps past the data's end.
 * A plugin's fault is thrown as an error named `PluginFault`.
 */
export async function forecast(request: ForecastRequest, host?: Host): Promise<ForecastResult> {
  checkForecastRequest(request);
  const services = createServices(host);
  const log = services.resolve(LOG);
  const registry = services.resolve(PLUGIN_REGISTRY);
  const named = {
    ...request,
    plugin: typeof request.plugin === "object" ? registry.add(request.plugin) : request.plugin,
  };
  const { save: savePath, out: outPath } = await outputPaths(services.resolve(CWD), named);
  const setup = await (request.model === undefined
    ? setUpFit(services, named)
    : setUpSaved(services, named, request.model));
  const { model, future, state } = setup;
  const { layers } = await registry.stack(setup.pluginSource);
  for (const warning of future.warnings) log.warn?.(warning);

  const supervisor = new Supervisor(services.resolve(CLOCK), services.resolve(SIGNAL));
  let forecaster: Forecaster | undefined;
  try {
    const reason = await supervisor.run("skip", () => skipReason(layers, model.options, model.task));
    if (reason) throw new InputError(`${model.plugin} cannot forecast this data: ${reason}`);
    const context = {
      seed: model.seed,
      signal: supervisor.signal,
      backend: request.backend,
      threads: 1,
      progress: (progress: Progress) => request.onProgress?.(progress),
      warn: (message: string) => log.warn?.(message),
    };
    const made = await supervisor.run("create", () => buildForecaster(layers, model.options, model.task, context));
    forecaster = made;
    if ((savePath || state) && (made.fit || made.save) && !(made.save && made.load)) {
      throw new InputError(`${model.plugin} lacks save or load, so what it learns cannot be stored. Forecast without.`);
    }
    if (state) await supervisor.run("load", () => made.load?.(state));
    else await supervisor.run("fit", () => made.fit?.(future.train(), future.validation()));
    const csv = await supervisor.run("predict", () => forecastTable(made, setup));
    if (savePath) await writeModel(savePath, { ...model, state: await supervisor.run("save", () => stateOf(made)) });
    if (outPath) await writeAtomically(outPath, csv);
    return { csv };
  } catch (error) {
    throw error instanceof PluginFault && isBackendRefusal(error, request.backend) ? error.cause : error;
  } finally {
    supervisor.release();
    await forecaster?.dispose?.();
  }
}

/** Checks, before any fitting, that each output can be written and would replace no other file of the request. */
async function outputPaths(cwd: string, request: NamedRequest): Promise<{ save?: string; out?: string }> {
  const { source, plugin, model, save, out } = request;
  const files = Object.entries({ data: source.data, plugin, model, save, out }).flatMap(([flag, name]) => {
    const path = name === undefined ? undefined : resolve(cwd, name);
    return path ? [{ flag, path, real: existsSync(path) ? realpathSync(path) : path }] : [];
  });
  const outputs = files.filter(({ flag }) => flag === "save" || flag === "out");
  for (const { flag, path, real } of outputs) {
    const rival = files.find((other) => other.flag !== flag && other.real === real);
    if (rival)
      throw new InputError(`--${flag} would overwrite ${path}, the file of --${rival.flag}. Give another name.`);
    await ensureWritable(path);
  }
  return Object.fromEntries(outputs.map(({ flag, path }) => [flag, path]));
}

async function stateOf(forecaster: Forecaster): Promise<ModelState> {
  const state = (await forecaster.save?.()) ?? { arrays: {} };
  for (const [name, { data, shape }] of Object.entries(state.arrays)) {
    if (data?.[Symbol.toStringTag] !== "Float32Array" || data.length !== sizeOf(shape)) {
      throw new Error(`The array "${name}" must be { data: Float32Array, shape }, with as many values as its shape.`);
    }
  }
  return state;
}

async function forecastTable(forecaster: Forecaster, { dataset, future, model: { task } }: Setup): Promise<string> {
  const table = new ForecastTable(dataset, future.scaling, task, { cutoffs: false });
  const predict = checkedPredict(forecaster, task);
  const batchSize = defaultBatchSize(task);
  let csv = table.header();
  for (let first = 0; first < dataset.series.length; first += batchSize) {
    const batch = (): ForecastInput =>
      sliceInput(future.input, first, Math.min(first + batchSize, dataset.series.length));
    csv += table.futureRows(batch(), await predict(batch()), first, future.times);
  }
  return csv;
}

/** A copy of the windows from `first` up to `end`. */
function sliceInput(input: ForecastInput, first: number, end: number): ForecastInput {
  const slice = ({ data, shape: [, ...rest] }: NdArray): NdArray => ({
    data: data.slice(first * sizeOf(rest), end * sizeOf(rest)),
    shape: [end - first, ...rest],
  });
  const { history, mask, origins, series, calendar, covariates } = input;
  return {
    history: slice(history),
    mask: mask && slice(mask),
    origins: origins.slice(first, end),
    series: series.slice(first, end),
    calendar: calendar && { history: slice(calendar.history), future: slice(calendar.future) },
    covariates: covariates && {
      past: slice(covariates.past),
      known: slice(covariates.known),
      static: slice(covariates.static),
    },
  };
}
