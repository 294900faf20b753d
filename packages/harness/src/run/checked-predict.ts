import { type Forecast, type Forecaster, type ForecastInput, type NdArray, sizeOf, type Task } from "@stratacast/core";

export type Predict = (input: ForecastInput) => Promise<Forecast>;

/** `forecaster.predict`, which now throws unless its answer has the right shape and is finite throughout. */
export function checkedPredict(forecaster: Forecaster, task: Task): Predict {
  const { lookback, horizon, channels, quantiles: levels } = task;
  return async (input) => {
    // Taken before the call, in which a plugin may overwrite its input.
    const where = { origins: input.origins.slice(), series: task.series > 1 ? input.series.slice() : undefined };
    const windows = where.origins.length;
    const forecast: Partial<Forecast> | undefined = await forecaster.predict(input);
    const check = (name: keyof Forecast, ...shape: number[]): NdArray =>
      checkArray(name, forecast?.[name], [windows, ...shape], where);
    return {
      point: check("point", horizon, channels),
      quantiles: levels && forecast?.quantiles && check("quantiles", horizon, channels, levels.length),
      reconstruction: forecast?.reconstruction && check("reconstruction", lookback, channels),
    };
  };
}

function checkArray(
  name: string,
  array: Partial<NdArray> | undefined,
  shape: readonly number[],
  { origins, series }: { readonly origins: Int32Array; readonly series?: Int32Array },
): NdArray {
  const expected = `[${shape.join(", ")}]`;
  const data = array?.data;
  // By tag, since an array made in another realm, such as a test's, is no instance of this one's class.
  if (data?.[Symbol.toStringTag] !== "Float32Array" || !Array.isArray(array?.shape)) {
    throw new Error(`The forecast must be { ${name}: { data: Float32Array, shape: ${expected} } }.`);
  }
  if (array.shape.length !== shape.length || array.shape.some((length, axis) => length !== shape[axis])) {
    throw new Error(`The forecast has the wrong shape: ${name} is [${array.shape.join(", ")}], not ${expected}.`);
  }
  if (data.length !== sizeOf(shape)) {
    throw new Error(
      `The forecast has the wrong shape: ${name} holds ${data.length} values, where ${expected} needs ${sizeOf(shape)}.`,
    );
  }
  for (let at = 0; at < data.length; at++) {
    if (Number.isFinite(data[at])) continue;
    const [window, step, channel] = shape.map(
      (length, axis) => Math.floor(at / sizeOf(shape.slice(axis + 1))) % length,
    );
    throw new Error(
      `The forecast is not finite: ${name} is ${data[at]} at step ${step}, channel ${channel} of the window at row ` +
        `${origins[window]}${series ? ` of series ${series[window]}` : ""}.`,
    );
  }
  return { data, shape };
}
