import { resolve } from "node:path";
import type { RunRecord } from "@stratacast/core";
import { type ExecutionSettings, executeJobs, registerExecutor } from "./executor.js";
import type { RunDescription } from "./job.js";
import { type PlanRequest, planRuns } from "./plan/plan.js";
import { checkBenchRequest } from "./requests.js";
import { CWD, createServices, type Host, type Services, STORE } from "./services.js";
import { ensureFolder } from "./store/atomic-file.js";
import { folderStore } from "./store/records.js";

export interface BenchRequest extends PlanRequest, ExecutionSettings {
  /** Each record is written under this folder as its run ends. Without it, none is written. */
  readonly out?: string;
  /** A folder for each run's test forecasts, as CSV. */
  readonly saveForecasts?: string;
}

/**
 * Fits and scores each plugin on each task with each seed. Bad input throws an `InputError` before any run starts;
 * a plugin's fault is a `failed` record.
 */
export async function bench(request: BenchRequest, host?: Host): Promise<RunRecord[]> {
  checkBenchRequest(request);
  const services = createServices(host);
  const runs = await planRuns(services, request);
  await prepareExecution(services, request);
  return recordRuns(services, runs, request);
}

/** Registers the executor and the store. A folder that cannot be written is found now, not after hours of training. */
export async function prepareExecution(services: Services, request: BenchRequest): Promise<void> {
  const cwd = services.resolve(CWD);
  const { out, saveForecasts } = request;
  const store = out === undefined ? { async write() {} } : await folderStore(resolve(cwd, out));
  if (saveForecasts !== undefined) await ensureFolder(resolve(cwd, saveForecasts));
  services.register(STORE, { useValue: store });
  registerExecutor(services, request);
}

export async function recordRuns(
  services: Services,
  runs: readonly RunDescription[],
  { timeout, saveForecasts }: BenchRequest,
): Promise<RunRecord[]> {
  const forecastsFolder = saveForecasts === undefined ? undefined : resolve(services.resolve(CWD), saveForecasts);
  const jobs = runs.map((run) => ({ run, timeoutSeconds: timeout, forecastsFolder }));
  const store = services.resolve(STORE);
  return (await executeJobs(services, jobs, (result) => store.write(result as RunRecord))) as RunRecord[];
}
