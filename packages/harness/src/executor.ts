import type { Job, JobResult } from "./job.js";
import { runJob } from "./run/run-job.js";
import { EXECUTOR, type Executor, LOG, type Services } from "./services.js";

/** How runs are carried out. None of it changes a score. */
export interface ExecutionSettings {
  /** The most runs at once. */
  readonly jobs?: number;
  /** Seconds after which a run fails. */
  readonly timeout?: number;
}

/** Runs jobs one after another in this process. */
function inProcessExecutor(services: Services): Executor {
  return {
    async execute(jobs, onResult) {
      for (const job of jobs) {
        services.resolve(LOG).started?.(job);
        await onResult(job, await runJob(services, job));
      }
    },
  };
}

export function registerExecutor(services: Services, { jobs = 1 }: ExecutionSettings): void {
  if (jobs > 1) services.resolve(LOG).note?.("Runs take turns in this process, whatever --jobs says.");
  services.register(EXECUTOR, { useValue: inProcessExecutor(services) });
}

/** The result of each job, in the order of `jobs`. `keep` is given each result as soon as there is one. */
export async function executeJobs(
  services: Services,
  jobs: readonly Job[],
  keep?: (result: JobResult) => Promise<void>,
): Promise<JobResult[]> {
  const log = services.resolve(LOG);
  const results = new Map<Job, JobResult>();
  log.planned?.(jobs);
  await services.resolve(EXECUTOR).execute(jobs, async (job, result) => {
    await keep?.(result);
    results.set(job, result);
    log.finished?.(job, result);
  });
  return jobs.map((job) => results.get(job) as JobResult);
}
