import { resolve } from "node:path";
import type { RunRecord } from "@stratacast/core";
import { withCodeHashes } from "./execution/code-hash.js";
import { shardOf } from "./execution/cost.js";
import { reusableRecord } from "./execution/reuse.js";
import { type ExecutionSettings, executeJobs, registerExecutor } from "./executor.js";
import { canonicalJson } from "./identity.js";
import type { Job, RunDescription } from "./job.js";
import { type PlanRequest, planRuns } from "./plan/plan.js";
import { checkBenchRequest } from "./requests.js";
import { CWD, createServices, type Host, LOG, type Services, STORE } from "./services.js";
import { ensureFolder } from "./store/atomic-file.js";
import { folderStore, NO_STORE, storedRecords } from "./store/folder-store.js";

export interface BenchRequest extends PlanRequest, ExecutionSettings {
  /** Each record is written under this folder as its run ends, and reused from it. Without it, none is written. */
  readonly out?: string;
  /** A folder for each run's test forecasts, as CSV. */
  readonly saveForecasts?: string;
  /** Run again even what could be reused. */
  readonly force?: boolean;
  /** One part of the plan, such as `2/8`. */
  readonly shard?: string;
  /** Threads for each run; 1 by default. More may change the last digits of a trained model's score. */
  readonly threads?: number;
}

export interface PlannedRun {
  readonly run: RunDescription;
  /** Whether `out` already holds its record. */
  readonly finished: boolean;
}

/**
 * Fits and scores each plugin on each task with each seed. Bad input throws an `InputError` before any run starts;
 * a plugin's fault is a `failed` record.
 */
export async function bench(request: BenchRequest, host?: Host): Promise<RunRecord[]> {
  checkBenchRequest(request);
  const services = createServices(host);
  const runs = await shardOf(services, await planRuns(services, request), request.shard);
  await prepareExecution(services, request);
  return recordRuns(services, runs, request);
}

/** What `bench` would do. Nothing is run or written. */
export async function planBench(request: BenchRequest, host?: Host): Promise<PlannedRun[]> {
  checkBenchRequest(request);
  const services = createServices(host);
  const runs = await shardOf(services, await planRuns(services, request), request.shard);
  const stored = request.out === undefined ? [] : await storedRecords(resolve(services.resolve(CWD), request.out));
  const matches = await matchRecords(services, runs, request, stored);
  return matches.map(({ job, reused }) => ({ run: job.run, finished: reused !== undefined }));
}

/** Registers the executor and the store. A folder that cannot be written is found now, not after hours of training. */
export async function prepareExecution(services: Services, request: BenchRequest): Promise<void> {
  const cwd = services.resolve(CWD);
  const { out, saveForecasts } = request;
  services.register(STORE, { useValue: out === undefined ? NO_STORE : await folderStore(resolve(cwd, out)) });
  if (saveForecasts !== undefined) await ensureFolder(resolve(cwd, saveForecasts));
  registerExecutor(services, request);
}

interface Match {
  readonly job: Job;
  readonly stored?: RunRecord;
  readonly reused?: RunRecord;
}

async function matchRecords(
  services: Services,
  runs: readonly RunDescription[],
  { timeout, threads, saveForecasts, force }: BenchRequest,
  records: readonly RunRecord[],
): Promise<Match[]> {
  const forecastsFolder = saveForecasts === undefined ? undefined : resolve(services.resolve(CWD), saveForecasts);
  const byId = new Map(records.map((record) => [record.id, record]));
  return (await withCodeHashes(services, runs)).map((run) => {
    const job = { run, threads, timeoutSeconds: timeout, forecastsFolder };
    const stored = byId.get(run.id);
    return { job, stored, reused: force ? undefined : reusableRecord(job, stored) };
  });
}

/** The record of each run, in order: reused from the store, or else made and stored. */
export async function recordRuns(
  services: Services,
  runs: readonly RunDescription[],
  request: BenchRequest,
): Promise<RunRecord[]> {
  const store = services.resolve(STORE);
  const earlier = await store.records();
  const matches = await matchRecords(services, runs, request, earlier);
  for (const { stored, reused } of matches) {
    if (reused && canonicalJson(reused) !== canonicalJson(stored)) await store.write(reused);
  }
  const jobs = matches.flatMap(({ job, reused }) => (reused ? [] : job));
  if (jobs.length < runs.length) {
    const count = `${runs.length - jobs.length} of ${runs.length}`;
    services.resolve(LOG).note?.(`Reusing the finished runs in ${request.out}: ${count}. --force runs them again.`);
  }
  const made = await executeJobs(services, jobs, (result) => store.write(result as RunRecord), earlier);
  return matches.map(({ reused }) => reused ?? (made.shift() as RunRecord));
}
