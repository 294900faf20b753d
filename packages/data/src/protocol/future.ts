import { type ForecastInput, InputError } from "@stratacast/core";
import { COVARIATE_ROLES, type CovariateRole, type Dataset, type Series, type Window } from "../dataset.js";
import { timesFrom } from "../time/step.js";
import { listed, quote } from "../wording.js";
import { checkSizes, defaultWindow, fits, futureBorders } from "./fit.js";
import { ScaledData, type TrainingData } from "./scaled-data.js";
import { fitScaling, type Scaling } from "./scaling.js";

export interface FutureData extends TrainingData {
  /** One window per series, ending at its last row. `input.series` indexes `scaling.series`, which has the ids. */
  readonly input: ForecastInput;
  /** Per window, the `horizon` times that follow, where the data has times. */
  readonly times: readonly (Float64Array | undefined)[];
}

/**
 * Lays out a forecast past the end of the data. With the scaling of a saved model nothing is fitted, so a series needs
 * only `lookback` rows, and `train` and `validation` are empty.
 */
export function prepareFuture(dataset: Dataset, window: Window, saved?: Scaling): FutureData {
  checkSizes(window);
  const { lookback, horizon } = window;
  const borders = dataset.series.map(({ rows }) => futureBorders(saved ? 0 : rows, horizon));
  const longest = dataset.series.reduce((most, { rows }) => Math.max(most, rows), 0);
  if (saved ? longest < lookback : !fits(borders, window, ["train", "validation"])) {
    throw tooShort(dataset, window, longest, saved !== undefined);
  }
  const scaling = saved ?? fitScaling(dataset, borders);
  const data = new ScaledData(dataset, window, scaling);
  const conformed = saved ? conform(dataset, saved) : dataset.series;
  const places = new Map(scaling.series.map(({ id }, index) => [id, index]));
  const extended = conformed.map((series) => extend(dataset, series, window));
  const excerpts = extended.map((series, index) => {
    const padding = Math.max(0, lookback - conformed[index].rows);
    const excerpt = data.excerpt(series, places.get(series.id) as number, series.rows - horizon, 1);
    return { ...excerpt, firstRow: excerpt.firstRow - padding };
  });
  const short = conformed.filter(({ rows }) => rows < lookback).map(({ id }) => quote(id));
  const warnings = short.length
    ? [`${short.length} series have under ${lookback} rows, so their histories are filled out: ${listed(short)}.`]
    : [];
  return {
    ...data.training(borders, warnings),
    input: data.windows(excerpts).input(excerpts.map((_, id) => id)),
    times: extended.map(({ times }) => times?.slice(-horizon)),
  };
}

function tooShort(dataset: Dataset, window: Window, rows: number, saved: boolean): InputError {
  const { lookback, horizon } = window;
  if (saved) return new InputError(`${dataset.name} has ${rows} rows, but the model looks back over ${lookback}.`);
  const enough = (length: number, sizes: Window): boolean =>
    fits([futureBorders(length, sizes.horizon)], sizes, ["train", "validation"]);
  let needed = Math.max(lookback + 2 * horizon, Math.floor((lookback + horizon - 1) / 0.9));
  while (Number.isSafeInteger(needed) && !enough(needed, window)) needed++;
  const smaller = [{ horizon }, {}]
    .map((given) => defaultWindow(dataset, given, "future"))
    .find((sizes) => enough(rows, sizes));
  return new InputError(
    `${dataset.name} is too short for lookback ${lookback} and horizon ${horizon}: it has ${rows} rows and needs ${needed}. ` +
      (smaller
        ? `Lookback ${smaller.lookback} and horizon ${smaller.horizon} would fit.`
        : "No window fits: add rows."),
  );
}

/** The series with `horizon` absent rows after it, and absent rows before it if it is shorter than the lookback. */
function extend(dataset: Dataset, series: Series, { lookback, horizon }: Window): Series {
  const { covariates, step } = dataset;
  const before = Math.max(0, lookback - series.rows);
  const rows = before + series.rows + horizon;
  const padded = (values: Float64Array | undefined, width = 0): Float64Array => {
    const longer = new Float64Array(rows * width).fill(Number.NaN);
    longer.set(values?.subarray(0, (rows - before) * width) ?? [], before * width);
    return longer;
  };
  const known = covariates?.known ?? [];
  const ahead = known.length ? (series.known?.length ?? 0) / known.length - series.rows : horizon;
  if (ahead < horizon) {
    throw new InputError(
      `A horizon of ${horizon} needs that many future rows of ${listed(known.map(({ name }) => quote(name)))}, but ` +
        `${quote(series.id)} has ${ahead}. Add rows with those columns filled and the targets empty, or give them as --past.`,
    );
  }
  let times: Float64Array | undefined;
  if (series.times && step) {
    times = padded(series.times, 1).fill(series.times[0], 0, before);
    times.set(timesFrom(series.times[series.rows - 1], step, horizon + 1), rows - horizon - 1);
  }
  return {
    id: series.id,
    rows,
    times,
    values: padded(series.values, dataset.channels.length),
    past: padded(series.past, covariates?.past.length),
    known: padded(series.known, known.length),
    static: series.static,
  };
}

/** The series in a saved model's terms: its columns, its series and its category codes. */
function conform(dataset: Dataset, saved: Scaling): Series[] {
  const sameNames = (what: string, found: readonly string[], expected: readonly string[]): void => {
    if (found.length === expected.length && found.every((name, index) => name === expected[index])) return;
    const names = (list: readonly string[]): string => listed(list.map(quote)) || "none";
    throw new InputError(
      `The model's --${what} columns are ${names(expected)}, but ${dataset.name} gives ${names(found)}. ` +
        `Name them in the model's order with --${what}.`,
    );
  };
  sameNames("target", dataset.channels, saved.channels);
  for (const role of COVARIATE_ROLES) {
    const [found, expected] = [dataset, saved].map(
      ({ covariates }) => covariates?.[role].map(({ name }) => name) ?? [],
    );
    sameNames(role, found, expected);
  }
  const ids = new Set(saved.series.map(({ id }) => id));
  const alone = ids.size === 1 && dataset.series.length === 1;
  const recode = (series: Series, role: CovariateRole): Float64Array | undefined =>
    series[role]?.map((value, at) => {
      const columns = dataset.covariates?.[role] ?? [];
      const { name, labels } = columns[at % columns.length];
      const savedLabels = saved.covariates?.[role][at % columns.length].labels;
      if (!savedLabels && !labels) return value;
      const label = labels ? labels[value] : String(value);
      const code = savedLabels?.indexOf(label) ?? -1;
      if (code < 0)
        throw new InputError(`The model has not seen ${quote(label)} in column ${quote(name)}. Fit it again.`);
      return code;
    });
  return dataset.series.map((series) => {
    if (!alone && !ids.has(series.id)) {
      throw new InputError(
        `The model was not fitted on series ${quote(series.id)}, so it has no scale for it. Fit it again.`,
      );
    }
    const id = alone ? saved.series[0].id : series.id;
    return {
      ...series,
      id,
      past: recode(series, "past"),
      known: recode(series, "known"),
      static: recode(series, "static"),
    };
  });
}
