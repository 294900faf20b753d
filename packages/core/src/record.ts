import type { Backend, Fidelity, JsonObject } from "./plugin.js";
import type { Scores } from "./scores.js";
import type { Track } from "./task.js";

export const RECORD_FORMAT = 1;

/** What every record holds, whatever became of its run. */
interface RecordBase {
  readonly format: typeof RECORD_FORMAT;
  /** The version of the evaluation protocol. */
  readonly protocol: number;
  /** As ranked, wrappers included: `reld+dlinear`. */
  readonly plugin: string;
  readonly pluginVersion: string;
  readonly fidelity?: Fidelity;
  /** Resolved options, by the name of each plugin in `plugin`. */
  readonly options: Readonly<Record<string, JsonObject>>;
  readonly configuration: "default" | "tuned" | "paper" | "custom";
  readonly track: Track;
  readonly dataset: string;
  readonly dataHash: string;
  readonly lookback: number;
  readonly horizon: number;
  readonly seed: number;
  /** The backend that ran; `none` for a plugin that uses no tensors. */
  readonly backend: Backend | "none";
  /** Test windows. */
  readonly windows: number;
  readonly warnings: readonly string[];
}

export interface ScoredRecord extends RecordBase, Scores {
  readonly status: "ok";
  readonly parameters?: number;
  readonly timings: { readonly fitSeconds: number; readonly predictSeconds: number; readonly totalSeconds: number };
}

export interface UnscoredRecord extends RecordBase {
  readonly status: "failed" | "skipped";
  readonly error: string;
}

/** The result of one plugin on one task with one seed. */
export type RunRecord = ScoredRecord | UnscoredRecord;
