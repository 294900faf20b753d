import type { Task } from "@stratacast/core";

export const MOST_NODES = 160;
const MOST_DEFAULT_HISTORY_PATCHES = 8;

/** How a window is cut into graph nodes. They are numbered channel by channel, and within one in time order. */
export interface Layout {
  /** C: the targets, then the past-only covariates, then the known ones. */
  readonly channels: number;
  readonly patchLength: number;
  readonly historyPatches: number;
  /** P, of history and horizon together. */
  readonly patches: number;
  /** M = C P */
  readonly nodes: number;
}

/** A `given` length of 0 means the horizon, as in the authors' runs, unless that makes many patches or none. */
export function layoutOf({ lookback, horizon, channels: targets, covariates }: Task, given: number): Layout {
  const patchLength =
    given || Math.min(lookback, Math.max(horizon, Math.ceil(lookback / MOST_DEFAULT_HISTORY_PATCHES)));
  const channels = targets + (covariates ? covariates.past.length + covariates.known.length : 0);
  const historyPatches = Math.floor(lookback / patchLength);
  const patches = historyPatches + Math.ceil(horizon / patchLength);
  return { channels, patchLength, historyPatches, patches, nodes: channels * patches };
}
