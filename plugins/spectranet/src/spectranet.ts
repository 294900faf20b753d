// SpectraNet (Challu et al., 2022). There is no encoder: a latent is fitted to what was observed of a window, and the
// generator turns it into the whole window, gaps and horizon included.
import type {
  Backend,
  Forecast,
  Forecaster,
  ForecastInput,
  LabelledBatch,
  ModelState,
  ModelSummary,
  NdArray,
  Random,
  RunContext,
  Task,
  WindowSet,
} from "@stratacast/core";
import { type Arrays, type CompiledFunction, type Tensors, useBackend } from "@stratacast/engine";
import { compileWithWeights, inChunks, narrow, type Pass, tf, trainingStep, Weights } from "@stratacast/nn";
import { createGenerator, type Generator } from "./generator.js";
import { type LatentInference, latentInference, randomLatent } from "./inference.js";
import type { Options } from "./options.js";
import { historyOf, scaled, withTargets } from "./windows.js";

const TRAINING_NOISE = 1e-3;
/** A lone window is padded to this many, so that it rounds as it does in a batch. */
const WINDOWS_PER_FIT = 8;

export async function createSpectraNet(options: Options, task: Task, context: RunContext): Promise<SpectraNet> {
  return new SpectraNet(options, task, context, await useBackend(context));
}

class SpectraNet implements Forecaster {
  readonly weights: Weights;
  readonly generator: Generator;
  readonly inference: LatentInference;
  /** By training window: its last latent, from which its next fit starts. */
  readonly latents: Map<number, Float32Array> = new Map();
  private readonly render: CompiledFunction;

  constructor(
    private readonly options: Options,
    private readonly task: Task,
    private readonly context: RunContext,
    private readonly backend: Backend,
  ) {
    this.weights = new Weights(context.random.fork("weights"));
    this.generator = createGenerator(this.weights, task, options);
    this.inference = latentInference(this.weights, this.generator, options.fitRate);
    this.render = compileWithWeights(this.weights, ({ latent, mean, deviation }, pass) => {
      const whole = tf.add(tf.mul(this.generator.generate(latent, pass), deviation), mean);
      return {
        reconstruction: narrow(whole, 1, 0, task.lookback),
        point: narrow(whole, 1, task.lookback, task.horizon),
      };
    });
  }

  /** Section 3.4: each step infers the latents of a random batch, and then, with them fixed, teaches the generator. */
  async fit(train: WindowSet): Promise<void> {
    const { options, context } = this;
    const random = context.random.fork("training");
    const loss = ({ latent, values, mask, deviation }: Tensors, pass: Pass): tf.Tensor =>
      tf.mean(tf.mul(mask, tf.square(tf.mul(tf.sub(this.generator.generate(latent, pass), values), deviation))));
    const learning = trainingStep(this.weights, loss, {}, random);
    try {
      for (let step = 0; step < options.steps; step++) {
        context.signal.throwIfAborted();
        const batch = train.batch(Array.from({ length: options.batchSize }, () => random.integer(train.count)));
        const trainLoss = await learning.run(await this.inferTraining(batch, random), options.learningRate);
        if (!Number.isFinite(trainLoss)) {
          throw new Error(`Training diverged: the loss is ${trainLoss}. Lower spectranet.learningRate.`);
        }
        context.progress({ fraction: (step + 1) / options.steps, trainLoss });
      }
    } finally {
      await learning.dispose();
    }
  }

  /** Fits and stores the latents of a training batch, and returns them with the windows that they should generate. */
  private async inferTraining(batch: LabelledBatch, random: Random): Promise<Arrays> {
    const { options, task, latents } = this;
    const { latentSize } = this.generator;
    const whole = withTargets(task, batch);
    for (let at = 0; at < whole.values.data.length; at++) whole.values.data[at] += TRAINING_NOISE * random.normal();
    const windows = scaled(whole, task.lookback, options);
    const evidence = options.fitFuture ? windows : { ...windows, mask: historyOf(task, batch).mask };
    const start = stack(Array.from(batch.ids, (id) => latents.get(id) ?? randomLatent(latentSize, random)));
    const latent = await this.inference.fit(start, evidence, options.trainIterations);
    for (const [row, id] of batch.ids.entries()) {
      latents.set(id, latent.data.slice(row * latentSize, (row + 1) * latentSize));
    }
    return { ...windows, latent };
  }

  async predict({ history, mask, series, origins }: ForecastInput): Promise<Forecast> {
    const { options, task, context } = this;
    const draws = Array.from(origins, (origin, window) => context.random.fork(series[window], origin));
    const fits: Arrays[] = [];
    for (let start = 0; start < options.starts; start++) {
      const latent = stack(draws.map((random) => randomLatent(this.generator.latentSize, random)));
      const fit = await inChunks({ history, latent, ...(mask && { mask }) }, WINDOWS_PER_FIT, async (chunk) => {
        context.signal.throwIfAborted();
        const seen = historyOf(task, { history: chunk.history, mask: chunk.mask });
        const windows = scaled(seen, task.lookback, options);
        const fitted = await this.inference.fit(chunk.latent, windows, options.iterations);
        return this.render.run({ ...windows, latent: fitted });
      });
      fits.push(fit);
    }
    const generated = median(fits.map(({ reconstruction }) => reconstruction));
    const data = history.data.map((value, at) => (mask?.data[at] === 0 ? generated.data[at] : value));
    return { point: median(fits.map(({ point }) => point)), reconstruction: { data, shape: history.shape } };
  }

  save(): ModelState {
    return { arrays: this.weights.snapshot() };
  }

  load({ arrays }: ModelState): void {
    this.weights.restore(arrays);
  }

  summary(): ModelSummary {
    return { backend: this.backend, parameters: this.weights.count() };
  }

  async dispose(): Promise<void> {
    await this.inference.dispose();
    await this.render.dispose();
  }
}

function stack(rows: readonly Float32Array[]): NdArray {
  const data = new Float32Array(rows.length * rows[0].length);
  for (const [index, row] of rows.entries()) data.set(row, index * row.length);
  return { data, shape: [rows.length, rows[0].length] };
}

/** Element by element. */
function median(arrays: readonly NdArray[]): NdArray {
  const column = new Float32Array(arrays.length);
  const data = arrays[0].data.map((_, at) => {
    for (let i = 0; i < arrays.length; i++) column[i] = arrays[i].data[at];
    column.sort();
    return (column[(column.length - 1) >> 1] + column[column.length >> 1]) / 2;
  });
  return { data, shape: arrays[0].shape };
}
