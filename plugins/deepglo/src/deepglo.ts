// DeepGLO (Sen, Yu and Dhillon, NeurIPS 2019): algorithms 2 and 4, behind the plugin protocol.
import type {
  Backend,
  Explanation,
  Forecast,
  Forecaster,
  ForecastInput,
  LabelledBatch,
  ModelState,
  ModelSummary,
  NdArray,
  RunContext,
  Segment,
  Task,
  WindowSet,
} from "@stratacast/core";
import { type Arrays, useBackend } from "@stratacast/engine";
import { inChunks, Weights } from "@stratacast/nn";
import { factorEpochs, startFactors } from "./factors.js";
import { createModel, type GlobalModel, type LocalModel, type Model } from "./model.js";
import type { Options } from "./options.js";
import { type GlobalRollout, globalRollout, type LocalRollout, localRollout } from "./rollout.js";
import { cut, paste } from "./timeline.js";
import { type Epochs, fitStage, networkEpochs, type Observed, type Stage, type StageResult } from "./training.js";

/** Windows are forecast in groups of about this many series, and never more windows than the second. */
const [SERIES_PER_CALL, MOST_WINDOWS_PER_CALL] = [512, 64];

type Part = "global" | "hybrid";

const plus = ({ data, shape }: NdArray, amount: number): NdArray => ({
  data: data.map((value) => value + amount),
  shape,
});
const lowest = ({ data }: NdArray): number => data.reduce((least, value) => Math.min(least, value), 0);

/** A gap holds the last value before it, as in a window's history, or the training mean. */
function observed({ values: { data, shape }, calendar }: Segment): Observed {
  const filled = data.slice();
  for (let i = 0; i < filled.length; i++) if (Number.isNaN(filled[i])) filled[i] = filled[i - shape[1]] ?? 0;
  return {
    values: { data: filled, shape: [1, ...shape] },
    mask: { data: data.map((value) => Number(!Number.isNaN(value))), shape: [1, ...shape] },
    calendar: calendar && { data: calendar.data, shape: [1, ...calendar.shape] },
  };
}

function evenlySpaced(set: WindowSet, most: number): LabelledBatch | undefined {
  const count = Math.min(most, set.count);
  return count > 0
    ? set.batch(Array.from({ length: count }, (_, i) => Math.floor((i * set.count) / count)))
    : undefined;
}

class DeepGlo implements Forecaster {
  readonly weights: Weights;
  readonly model: Model;
  private readonly global?: GlobalRollout;
  private readonly local?: LocalRollout;
  private stages: StageResult[] = [];

  constructor(
    private readonly options: Options,
    private readonly task: Task,
    private readonly context: RunContext,
    private readonly backend: Backend,
  ) {
    this.weights = new Weights(context.random.fork("weights"));
    this.model = createModel(this.weights, options, task);
    this.global = this.model.global && globalRollout(this.weights, this.model.global, options);
    this.local = this.model.local && localRollout(this.weights, this.model.local);
  }

  async fit(train: WindowSet, validation: WindowSet): Promise<void> {
    const { model, options } = this;
    const scaled = observed(train.segments[0]);
    model.offset.data[0] = options.form === "centred" ? 0 : -lowest(scaled.values);
    const data = { ...scaled, values: plus(scaled.values, model.offset.data[0]) };
    for (const floor of [model.global?.dataFloor, model.local?.floor]) floor?.data.fill(lowest(data.values));
    const held = evenlySpaced(validation, options.validationWindows);
    this.stages = [];
    const basis = model.global && (await this.fitGlobal(model.global, data, held));
    const global = basis && model.local && (await this.global?.overBasis(basis));
    if (model.local) await this.fitLocal(model.local, { ...data, global }, held);
  }

  async predict(input: ForecastInput): Promise<Forecast> {
    return { point: (await this.forecast(input, "hybrid")).point };
  }

  async explain(input: ForecastInput): Promise<Record<string, Explanation>> {
    return this.global ? { global: (await this.forecast(input, "global")).point } : {};
  }

  save(): ModelState {
    return { arrays: this.weights.snapshot() };
  }

  load({ arrays }: ModelState): void {
    this.weights.restore(arrays);
  }

  summary(): ModelSummary {
    const details = { rank: this.model.global?.rank ?? 0, stages: this.stages };
    return { backend: this.backend, parameters: this.weights.count(), details };
  }

  async dispose(): Promise<void> {
    await Promise.all([this.global?.dispose(), this.local?.dispose()]);
  }

  /** Algorithm 2. Returns the basis series of the training rows. */
  private async fitGlobal(model: GlobalModel, data: Observed, held: LabelledBatch | undefined): Promise<NdArray> {
    const { options, context } = this;
    const basis = startFactors(data, model, context.random.fork("factors"));
    if (options.form === "centred") model.floor.data[0] = lowest(basis);
    const factors = factorEpochs(data, basis, model, options, context.random);
    const everywhere = { data: basis.data.map(() => 1), shape: basis.shape };
    const network = networkEpochs({ values: basis, mask: everywhere }, model, options, context.random.fork("global"));
    try {
      await this.run(factors, { name: "factors 1", epochs: options.startEpochs });
      for (let round = 1; round <= options.alternations; round++) {
        if (round > 1) await this.run(factors, this.validated(`factors ${round}`, "global", held));
        await this.run(network, this.validated(`global ${round}`, "global", held));
      }
    } finally {
      await Promise.all([factors.dispose(), network.dispose()]);
    }
    return basis;
  }

  private async fitLocal(model: LocalModel, data: Observed, held: LabelledBatch | undefined): Promise<void> {
    const network = networkEpochs(data, model, this.options, this.context.random.fork("local"));
    await this.run(network, this.validated("local", "hybrid", held)).finally(network.dispose);
  }

  private async run(trained: Epochs, stage: Stage): Promise<void> {
    this.stages.push(await fitStage(trained, stage, this.options, this.context));
  }

  /** A stage that stops by the mean absolute error, which on fixed windows is the WAPE times a constant. */
  private validated(name: string, part: Part, held: LabelledBatch | undefined): Stage {
    const validate = async (): Promise<number | undefined> => {
      if (!held) return undefined;
      const { point } = await this.forecast(held, part);
      let [total, count] = [0, 0];
      for (let i = 0; i < point.data.length; i++) {
        if (held.targetMask?.data[i] === 0) continue;
        total += Math.abs(point.data[i] - held.target.data[i]);
        count++;
      }
      // A rollout that overflows is the worst of all, and must not hide a later good one.
      return count === 0
        ? undefined
        : Number.isNaN(total)
          ? Number.MAX_VALUE
          : Math.min(total / count, Number.MAX_VALUE);
    };
    return { name, epochs: this.options.epochs, validate };
  }

  private forecast({ history, calendar }: ForecastInput, part: Part): Promise<Arrays> {
    const { lookback, horizon, channels } = this.task;
    const [offset] = this.model.offset.data;
    const most = Math.min(MOST_WINDOWS_PER_CALL, Math.ceil(SERIES_PER_CALL / channels));
    const size = this.backend === "compiled" ? most : Math.min(most, history.shape[0]);
    const whole = { from: 0, length: lookback + horizon };
    const horizonOf = (steps: NdArray): Arrays => ({
      point: plus(cut(steps, { from: lookback, length: horizon }), -offset),
    });
    const arrays = {
      history: plus(history, offset),
      ...(calendar && { past: calendar.history, future: calendar.future }),
    };
    return inChunks(arrays, size, async (chunk) => {
      const global = await this.global?.forecast(chunk.history, horizon);
      if (global && (part === "global" || !this.local)) return horizonOf(global);
      const [values, dates] = [cut(chunk.history, whole), chunk.past && cut(chunk.past, whole)];
      if (dates) paste(dates, chunk.future, lookback);
      await this.local?.forecast({ values, global, calendar: dates }, lookback);
      return horizonOf(values);
    });
  }
}

export async function deepglo(options: Options, task: Task, context: RunContext): Promise<DeepGlo> {
  return new DeepGlo(options, task, context, await useBackend(context));
}
