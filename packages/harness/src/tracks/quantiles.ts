import type { Forecast, QuantileScores, Task } from "@stratacast/core";
import { ResidualQuantiles } from "@stratacast/metrics";
import type { Layers } from "../plugins.js";

/** Where the quantiles of a run come from. */
export interface QuantileSource extends Pick<QuantileScores, "levels" | "source"> {
  /** For a point plugin: to be given its validation forecasts first. */
  readonly residuals?: ResidualQuantiles;
  /** The forecast with the quantiles that are scored. */
  complete(forecast: Forecast): Forecast;
}

/** Nothing, if the task asks for no quantiles. A wrapper passes on those of what it wraps. */
export function quantileSource(
  task: Task,
  layers: Layers,
  validationWindows: () => number,
): QuantileSource | undefined {
  const { quantiles: levels, horizon, channels } = task;
  if (!levels) return undefined;
  if (layers.some(({ plugin }) => plugin.capabilities?.quantiles)) {
    const complete = (forecast: Forecast): Forecast => {
      if (forecast.quantiles) return forecast;
      throw new Error("It declares capabilities.quantiles, but returned none for the levels of task.quantiles.");
    };
    return { levels, source: "plugin", complete };
  }
  const residuals = new ResidualQuantiles(levels, { windows: validationWindows(), horizon, channels });
  const complete = (forecast: Forecast): Forecast => ({ ...forecast, quantiles: residuals.around(forecast.point) });
  return { levels, source: "residuals", residuals, complete };
}
