import { resolve } from "node:path";
import type { Progress, RunRecord, ValidationScore } from "@stratacast/core";
import {
  createContainer,
  type DependencyContainer,
  PLUGIN_LOADER,
  registerPlugins,
  token,
} from "@stratacast/core/host";
import { pythonLoader } from "@stratacast/python";
import { type Clock, SYSTEM_CLOCK } from "./clock.js";
import { distributionFolder } from "./distribution.js";
import type { Job, JobResult } from "./job.js";
import { DataCache } from "./run/data-cache.js";

/** Hears what the harness does. It prints nothing itself. */
export interface Log {
  note?(message: string): void;
  /** `job` is given when the warning comes from a plugin. */
  warn?(message: string, job?: Job): void;
  /** These jobs are about to run. It may be called again with more. */
  planned?(jobs: readonly Job[]): void;
  started?(job: Job): void;
  progress?(job: Job, progress: Progress): void;
  finished?(job: Job, result: JobResult): void;
}

/** The surroundings of a library call. */
export interface Host {
  /** What paths are relative to, and where installed plugins are found. By default, the working folder. */
  readonly cwd?: string;
  readonly log?: Log;
  /** Stops the call, which then rejects. Finished records stay. */
  readonly signal?: AbortSignal;
}

export interface RecordStore {
  write(record: RunRecord): Promise<void>;
  records(): Promise<RunRecord[]>;
  /** The validation score of one candidate of a tuning, kept so that the tuning can resume. */
  writeTrial(key: string, validation: ValidationScore): Promise<void>;
  trial(key: string): Promise<ValidationScore | undefined>;
}

/** Carries out jobs, in any order and any place. */
export interface Executor {
  /**
   * Awaits `onResult` once for each job, as soon as it ends. A plugin's fault is a `failed` result; the promise
   * rejects only when the work as a whole cannot go on.
   */
  execute(jobs: readonly Job[], onResult: (job: Job, result: JobResult) => Promise<void>): Promise<void>;
}

export const CWD = token<string>("cwd");
export const LOG = token<Log>("log");
export const SIGNAL = token<AbortSignal>("signal");
export const CLOCK = token<Clock>("clock");
export const DATA = token<DataCache>("data");
export const STORE = token<RecordStore>("store");
export const EXECUTOR = token<Executor>("executor");
/** Only in the child container of a run. */
export const JOB = token<Job>("job");

export type Services = DependencyContainer;

/** The container of one library call, with every service but the store and the executor. */
export function createServices({ cwd = ".", log = {}, signal = new AbortController().signal }: Host = {}): Services {
  const project = resolve(cwd);
  const services = createContainer()
    .register(CWD, { useValue: project })
    .register(LOG, { useValue: log })
    .register(SIGNAL, { useValue: signal })
    .register(CLOCK, { useValue: SYSTEM_CLOCK })
    .register(DATA, { useValue: new DataCache(project, log) });
  registerPlugins(services, { project, builtIn: distributionFolder("plugins") });
  return services.register(PLUGIN_LOADER, { useValue: pythonLoader(project) });
}
