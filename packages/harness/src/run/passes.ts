import { setImmediate as nextTurn } from "node:timers/promises";
import type {
  Audit,
  Forecast,
  LabelledBatch,
  NdArray,
  Random,
  Task,
  ValidationScore,
  WindowSet,
} from "@stratacast/core";
import { LookAheadAudit, type Windows } from "./audit.js";
import type { Predict } from "./checked-predict.js";

const MOST_WINDOWS_PER_BATCH = 128;
const MOST_VALUES_PER_BATCH = 2 ** 21;

export function defaultBatchSize({ lookback, horizon, channels }: Task): number {
  const fitting = Math.floor(MOST_VALUES_PER_BATCH / ((lookback + horizon) * channels));
  return Math.max(1, Math.min(MOST_WINDOWS_PER_BATCH, fitting));
}

export interface Pass {
  readonly predict: Predict;
  readonly batchSize: number;
  /** Chooses the windows to audit. No plugin can derive it. */
  readonly random: Random;
  /** Called before each batch, with the share of the windows that is done. It may throw, to stop the pass. */
  checkpoint(fraction: number): void;
  seconds(): number;
  /** On the online track: what the plugin is to learn before this window is forecast, if anything. */
  updateBefore?(window: number): (() => Promise<void>) | undefined;
}

/**
 * Forecasts every window once, in time order and under audit, and hands each batch to `consume`. The last batch may
 * be short; none is dropped.
 */
export async function forecastAll(
  { predict, batchSize, random, checkpoint, seconds, updateBefore }: Pass,
  windows: Windows,
  consume: (ids: Int32Array, forecast: Forecast) => void | Promise<void>,
): Promise<{ readonly audit: Audit; readonly predictSeconds: number }> {
  const audit = new LookAheadAudit(predict, windows, batchSize, random);
  let predictSeconds = 0;
  for (let first = 0; first < windows.count; first += batchSize) {
    // Lets timers and signals in, which a plugin that never waits would otherwise keep out.
    await nextTurn();
    checkpoint(first / windows.count);
    const update = updateBefore?.(first);
    if (update) await audit.recheck().then(update);
    const ids = Int32Array.from({ length: Math.min(batchSize, windows.count - first) }, (_, i) => first + i);
    const forecast = await audit.around(ids, async () => {
      const input = windows.input(ids);
      const start = seconds();
      const answer = await predict(input);
      predictSeconds += seconds() - start;
      return answer;
    });
    await consume(ids, forecast);
  }
  return { audit: await audit.finish(), predictSeconds };
}

/** Errors over every present target of the validation windows; nothing if there is none. */
export async function scoreValidation(
  pass: Pass,
  validation: WindowSet,
  residuals?: { add(batch: LabelledBatch, point: NdArray): void },
): Promise<ValidationScore | undefined> {
  const input: Windows["input"] = (wanted) => {
    const { ids, target, targetMask, ...withoutAnswers } = validation.batch(wanted);
    return withoutAnswers;
  };
  let squared = 0;
  let absolute = 0;
  let values = 0;
  await forecastAll(pass, { count: validation.count, input }, (ids, { point }) => {
    const batch = validation.batch(ids);
    const { target, targetMask } = batch;
    residuals?.add(batch, point);
    for (let at = 0; at < point.data.length; at++) {
      if (targetMask && targetMask.data[at] === 0) continue;
      const error = point.data[at] - target.data[at];
      squared += error * error;
      absolute += Math.abs(error);
      values++;
    }
  });
  return values > 0 ? { windows: validation.count, mse: squared / values, mae: absolute / values } : undefined;
}
