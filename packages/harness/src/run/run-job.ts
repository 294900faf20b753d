import { join } from "node:path";
import {
  BACKENDS,
  type Backend,
  createRandom,
  type ExplanationSummary,
  type Forecaster,
  InputError,
  type ModelSummary,
  messageOf,
  type OnlineSummary,
  type Progress,
  type RecordBase,
  type Task,
} from "@stratacast/core";
import { PLUGIN_REGISTRY, parseRecord } from "@stratacast/core/host";
import type { DataSource } from "@stratacast/data";
import type { Clock } from "../clock.js";
import { STRATACAST_VERSION } from "../distribution.js";
import { ForecastTable } from "../forecast/table.js";
import { fileStemOf } from "../identity.js";
import { type Job, type JobResult, pluginSourceOf } from "../job.js";
import { buildForecaster, skipReason } from "../plugins.js";
import { CLOCK, DATA, JOB, LOG, type Log, type Services, SIGNAL } from "../services.js";
import { AtomicFile } from "../store/atomic-file.js";
import { summariseExplanations } from "../tracks/explanations.js";
import { onlinePass } from "../tracks/online.js";
import { type QuantileSource, quantileSource } from "../tracks/quantiles.js";
import { trackScorer } from "../tracks/scores.js";
import { checkedPredict } from "./checked-predict.js";
import type { TaskData } from "./data-cache.js";
import { defaultBatchSize, forecastAll, type Pass, scoreValidation } from "./passes.js";
import { thisProcessor } from "./processor.js";
import { PluginFault, Supervisor } from "./supervisor.js";

/** Carries out one job in this process, in a container of its own. Only a fault that is not the plugin's throws. */
export async function runJob(services: Services, job: Job): Promise<JobResult> {
  const scope = services.createChildContainer().register(JOB, { useValue: job });
  const { run } = job;
  const data = await scope.resolve(DATA).task({ ...run, source: run.source as DataSource });
  if (data.dataset.hash !== run.dataHash) {
    throw new InputError(`The data of ${run.dataset} is not what this run was planned on: its hash differs.`);
  }
  return new Run(scope, data).execute();
}

/** Completes a record's common part, for a run that has just ended. */
export function recordBase(job: Job, finishedAt: Date, warnings: readonly string[], backend?: Backend): RecordBase {
  const environment = {
    stratacast: STRATACAST_VERSION,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    cpu: thisProcessor(),
    threads: job.threads ?? 1,
  };
  return { ...job.run, backend: backend ?? "none", warnings, environment, finishedAt: finishedAt.toISOString() };
}

/** Whether a fault is the engine's refusal of a backend that the user named, which every other run would meet too. */
export function isBackendRefusal({ cause }: PluginFault, backend: Backend | undefined): boolean {
  return cause instanceof Error && cause.name === "InputError" && cause.message.includes(`${backend} backend`);
}

class Run {
  private readonly job: Job;
  private readonly log: Log;
  private readonly clock: Clock;
  private readonly task: Task;
  private readonly warnings: Set<string>;
  private readonly supervisor: Supervisor;
  private readonly startedAt: number;
  private forecaster?: Forecaster;
  private summary: ModelSummary = {};

  constructor(
    private readonly scope: Services,
    private readonly data: TaskData,
  ) {
    this.job = scope.resolve(JOB);
    this.log = scope.resolve(LOG);
    this.clock = scope.resolve(CLOCK);
    const { track, trackSettings: { quantiles } = {} } = this.job.run;
    this.task = { ...data.prepared.task, track, ...(quantiles && { quantiles }) };
    this.warnings = new Set([...data.dataset.warnings, ...data.prepared.warnings]);
    this.supervisor = new Supervisor(this.clock, scope.resolve(SIGNAL), this.job.timeoutSeconds);
    this.startedAt = this.clock.workSeconds();
  }

  async execute(): Promise<JobResult> {
    try {
      return await this.attempt();
    } catch (error) {
      if (!(error instanceof PluginFault)) throw error;
      if (isBackendRefusal(error, this.job.run.settings.backend)) throw error.cause;
      return { ...this.base(), status: "failed", error: error.message };
    } finally {
      await this.supervisor
        .run("dispose", () => this.forecaster?.dispose?.())
        .catch((error) => this.supervisor.signal.aborted || this.warn(messageOf(error)));
      this.supervisor.release();
    }
  }

  private async attempt(): Promise<JobResult> {
    const { job, task, supervisor, clock } = this;
    const { run } = job;
    const { prepared } = this.data;
    const { layers } = await this.scope.resolve(PLUGIN_REGISTRY).stack(pluginSourceOf(run));
    const reason = await supervisor.run("skip", () => skipReason(layers, run.options, task));
    if (reason) return { ...this.base(), status: "skipped", error: reason };

    const context = {
      seed: run.seed,
      signal: supervisor.signal,
      backend: run.settings.backend,
      threads: job.threads ?? 1,
      progress: (progress: Progress) => this.progress(progress),
      warn: (message: string) => this.warn(String(message)),
    };
    const forecaster = await supervisor.run("create", () => buildForecaster(layers, run.options, task, context));
    this.forecaster = forecaster;
    const fitStart = clock.workSeconds();
    await supervisor.run("fit", () => forecaster.fit?.(prepared.train(), prepared.validation()));
    const fitSeconds = clock.workSeconds() - fitStart;
    this.summary = await supervisor.run("summary", () => forecaster.summary?.() ?? {});

    const quantiles = quantileSource(task, layers, () => prepared.validation().count);
    const residuals = quantiles?.residuals;
    const validate = () => scoreValidation(this.pass("validation", forecaster), prepared.validation(), residuals);
    const validation =
      forecaster.fit || job.validationOnly || residuals ? await supervisor.run("predict", validate) : undefined;
    if (job.validationOnly) {
      if (validation) return { status: "validated", validation };
      throw new InputError(`The validation rows of ${run.dataset} hold no value to choose by. Change --split.`);
    }

    const { scores, audit, predictSeconds } = await this.scoreTest(forecaster, quantiles);
    const explanations = await this.explain(forecaster);
    const timings = { fitSeconds, predictSeconds, totalSeconds: clock.workSeconds() - this.startedAt };
    const { parameters, details } = this.summary;
    const record = {
      ...this.base(),
      status: "ok",
      validation,
      audit,
      parameters,
      details,
      timings,
      ...scores,
      explanations,
    };
    // The summary is the one part of a record that a plugin writes.
    return supervisor.run("summary", () => parseRecord(JSON.parse(JSON.stringify(record)), "The record"));
  }

  private async scoreTest(forecaster: Forecaster, quantiles: QuantileSource | undefined) {
    const { run, forecastsFolder } = this.job;
    const { dataset, prepared } = this.data;
    const scorer = this.data.scorer(run.settings.scoring, quantiles);
    const further = trackScorer(run.track, this.data);
    const { pass, summary } = this.testPass(forecaster);
    const table = new ForecastTable(dataset, prepared.scaling, this.task, { cutoffs: true });
    const file = forecastsFolder && (await AtomicFile.open(join(forecastsFolder, `${fileStemOf(run)}.csv`)));
    try {
      if (file) await file.write(table.header());
      const passed = await this.supervisor.run("predict", () =>
        forecastAll(pass, prepared.test, async (ids, answer) => {
          const forecast = quantiles?.complete(answer) ?? answer;
          // A fresh copy, since the plugin may have changed its own.
          const input = prepared.test.input(ids);
          scorer.add(input.history, forecast.point, forecast.quantiles);
          further.add(input, forecast);
          if (file) await file.write(table.testRows(input, forecast));
        }),
      );
      const trackScores = await this.supervisor.run("predict", further.finish);
      const scores = { ...scorer.finish(), ...trackScores, online: summary?.() };
      if (file) await file.commit();
      return { scores, ...passed };
    } finally {
      if (file) await file.discard();
    }
  }

  /** A plugin with no `observe` is frozen, and takes the online track as it would any other. */
  private testPass(forecaster: Forecaster): { readonly pass: Pass; summary?(): OnlineSummary } {
    const pass = this.pass("test", forecaster);
    const releaseEvery = this.job.run.trackSettings?.releaseEvery;
    if (releaseEvery === undefined || !forecaster.observe) return { pass };
    return onlinePass(pass, {
      horizon: this.task.horizon,
      releaseEvery,
      labelled: this.data.prepared.test.labelled,
      observe: (released) => this.supervisor.run("observe", () => forecaster.observe?.(released)),
    });
  }

  private async explain(forecaster: Forecaster): Promise<ExplanationSummary[] | undefined> {
    const { supervisor, job, data } = this;
    if (!(job.run.settings.explain ?? job.run.track === "covariates")) return undefined;
    const summarise = () => summariseExplanations(forecaster, data.prepared.test, () => supervisor.checkpoint());
    return supervisor.run("explain", summarise).catch((error) => {
      if (!(error instanceof PluginFault)) throw error;
      // The scores stand without it.
      this.warn(`${error.message} The record has no explanation.`);
      return undefined;
    });
  }

  private pass(stage: "validation" | "test", forecaster: Forecaster): Pass {
    const { seed, settings, dataHash } = this.job.run;
    const predict = checkedPredict(forecaster, this.task);
    return {
      // A run that was stopped while its plugin waited must not call it again.
      predict: async (input) => {
        const forecast = await predict(input);
        this.supervisor.checkpoint();
        return forecast;
      },
      batchSize: settings.batchSize ?? defaultBatchSize(this.task),
      random: createRandom(seed).fork("audit", stage, dataHash),
      checkpoint: (fraction) => this.progress({ stage, fraction }),
      seconds: () => this.clock.workSeconds(),
    };
  }

  private progress(progress: Progress): void {
    this.supervisor.checkpoint();
    this.log.progress?.(this.job, progress);
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.log.warn?.(message, this.job);
    this.warnings.add(message);
  }

  private base(): RecordBase {
    const backend = BACKENDS.find((name) => name === this.summary.backend);
    return recordBase(this.job, this.clock.now(), [...this.warnings], backend);
  }
}
