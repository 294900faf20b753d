import { covariates, explain, online, quantiles } from "./capabilities.js";
import type { Check } from "./check.js";
import { batchSize, earlierCalls, inputsUnchanged, otherWindows, sameSeed, shapes } from "./forecasts.js";
import { hardDataChecks } from "./hard-data.js";
import { abort, noLeaks, saveAndLoad } from "./lifecycle.js";

/** Every check, in the order in which they run. */
export const CHECKS: readonly Check[] = [
  shapes,
  sameSeed,
  earlierCalls,
  otherWindows,
  batchSize,
  inputsUnchanged,
  ...hardDataChecks,
  quantiles,
  covariates,
  online,
  explain,
  saveAndLoad,
  noLeaks,
  abort,
];
