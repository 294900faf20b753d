// Helps to test a neural plugin without the harness.
import {
  CALENDAR_FEATURES,
  createRandom,
  type LabelledBatch,
  type NdArray,
  type RunContext,
  sizeOf,
  type Task,
  type WindowSet,
} from "@stratacast/core";
import { type Arrays, tf, valueAndGradients } from "@stratacast/engine";
import { compileWithWeights } from "./evaluation.js";
import type { NeuralForecaster } from "./forecaster.js";
import { NoiseSource } from "./noise.js";
import { Pass } from "./pass.js";
import type { NeuralPlugin } from "./plugin.js";
import { trainingArrays, trainingLoss } from "./training/loss.js";

export { errorsAgainst, type PlainLayer, runLayer, testWeights } from "./testing-layers.js";

export type TestTask = Pick<Task, "lookback" | "horizon" | "channels"> & Partial<Task>;

export function testContext(changes: Partial<RunContext> = {}): RunContext {
  const seed = changes.seed ?? 0;
  const ignore = (): void => {};
  return {
    seed,
    random: createRandom(seed),
    signal: new AbortController().signal,
    threads: 1,
    progress: ignore,
    warn: ignore,
    ...changes,
  };
}

/** An untrained forecaster, with the plugin's default for every option not given. */
export function testForecaster<Options>(
  plugin: NeuralPlugin<Options>,
  task: TestTask,
  options: Partial<Options> = {},
  context: Partial<RunContext> = {},
): Promise<NeuralForecaster> {
  const defaults = Object.entries(plugin.options?.properties ?? {}).map(([name, schema]) => [
    name,
    typeof schema === "object" ? schema.default : undefined,
  ]);
  const resolved: Options = { ...Object.fromEntries(defaults), ...options };
  return plugin.create(resolved, { track: "standard", series: 1, calendar: false, ...task }, testContext(context));
}

/** Standard normal values. */
export function randomArray(shape: readonly number[], seed: number): NdArray {
  return { data: Float32Array.from({ length: sizeOf(shape) }, createRandom(seed).normal), shape };
}

/** Every window of the series whose values are `value(row, channel)`, for rows `from` up to but not including `to`. */
export function testWindows(
  task: TestTask,
  from: number,
  to: number,
  value: (row: number, channel: number) => number,
): WindowSet {
  const { lookback, horizon, channels } = task;
  const table = (width: number, cell: (row: number, column: number) => number): NdArray => ({
    data: Float32Array.from({ length: (to - from) * width }, (_, i) => cell(from + Math.floor(i / width), i % width)),
    shape: [to - from, width],
  });
  const values = table(channels, value);
  const calendar = task.calendar
    ? table(CALENDAR_FEATURES, (row, column) => ((row / 24 ** column) % 24) / 23 - 0.5)
    : undefined;
  return {
    count: to - from - lookback - horizon + 1,
    segments: [{ series: 0, firstRow: from, values, calendar }],
    batch(chosen) {
      const ids = Int32Array.from(chosen);
      const rowsOf = ({ data, shape: [, width] }: NdArray, offset: number, rows: number): NdArray => {
        const copy = new Float32Array(ids.length * rows * width);
        for (const [i, id] of ids.entries())
          copy.set(data.subarray((id + offset) * width, (id + offset + rows) * width), i * rows * width);
        return { data: copy, shape: [ids.length, rows, width] };
      };
      return {
        ids,
        origins: ids.map((id) => from + id + lookback),
        series: new Int32Array(ids.length),
        history: rowsOf(values, 0, lookback),
        target: rowsOf(values, lookback, horizon),
        calendar: calendar && { history: rowsOf(calendar, 0, lookback), future: rowsOf(calendar, lookback, horizon) },
      };
    },
  };
}

/** Consecutive windows of seeded noise. */
export function testBatch(task: TestTask, windows: number, seed: number = 0): LabelledBatch {
  const rows = windows + task.lookback + task.horizon - 1;
  return testWindows(task, 0, rows, createRandom(seed).normal).batch(Array.from({ length: windows }, (_, id) => id));
}

/** `array`, whose last axis is the channels, with each value replaced by `map(value, channel, index)`. */
export function mapChannels(array: NdArray, map: (value: number, channel: number, index: number) => number): NdArray {
  const channels = array.shape[array.shape.length - 1];
  return { data: array.data.map((value, index) => map(value, index % channels, index)), shape: array.shape };
}

/** The given channels of `array`, in the given order. */
export function pickChannels({ data, shape }: NdArray, picks: readonly number[]): NdArray {
  const channels = shape[shape.length - 1];
  const picked = shape.with(-1, picks.length);
  const at = (index: number): number => Math.floor(index / picks.length) * channels + picks[index % picks.length];
  return { data: Float32Array.from({ length: sizeOf(picked) }, (_, index) => data[at(index)]), shape: picked };
}

/** The largest absolute difference; NaN if either holds one. */
export function maxDifference(a: NdArray | ArrayLike<number>, b: NdArray | ArrayLike<number>): number {
  const [left, right] = [a, b].map((array) => Array.from("data" in array ? array.data : array));
  if (left.length !== right.length) throw new Error(`Cannot compare ${left.length} values with ${right.length}.`);
  return left.reduce((most, value, i) => Math.max(most, Math.abs(value - right[i])), 0);
}

/** The training loss on a batch, penalties included, and its gradient for each trainable weight that it reaches. */
export async function lossGradients(
  { network, weights }: NeuralForecaster,
  batch: LabelledBatch,
): Promise<{ readonly loss: number; readonly gradients: Arrays }> {
  const trainable = weights.list().filter(({ settings }) => settings.trainable !== false);
  const compiled = compileWithWeights(weights, (tensors) => {
    const pass = new Pass(new NoiseSource(createRandom(0)));
    const total = (): tf.Tensor => tf.addN([trainingLoss(network, tensors, pass), ...pass.penalties]);
    const { value, gradients } = valueAndGradients(
      total,
      trainable.map((weight) => weight.value),
    );
    pass.takeUpdates();
    return {
      "": value,
      ...Object.fromEntries(trainable.flatMap(({ name }, i) => (gradients[i] ? [[name, gradients[i]]] : []))),
    };
  });
  const { "": loss, ...gradients } = await compiled.run(trainingArrays(network, batch));
  await compiled.dispose();
  return { loss: loss.data[0], gradients };
}

/** The largest change in a forecast under each of three changes to its batch. */
export interface Sensitivities {
  /** Of f(3x + 2) from 3 f(x) + 2: near zero under instance normalisation. */
  readonly toLevelAndScale: number;
  /** Of the other channels, when the first is squared. */
  readonly toOtherChannels: number;
  /** Of the first window, when the others' histories and calendars are squared. */
  readonly toOtherWindows: number;
}

/** For a batch of several windows and channels. */
export async function sensitivities(forecaster: NeuralForecaster, batch: LabelledBatch): Promise<Sensitivities> {
  const { history, calendar } = batch;
  const forecast = async (changes: Partial<LabelledBatch>): Promise<NdArray> =>
    (await forecaster.predict({ ...batch, ...changes })).point;
  const affine = (array: NdArray): NdArray => mapChannels(array, (value) => 3 * value + 2);
  const laterChannels = (array: NdArray): NdArray => mapChannels(array, (value, channel) => (channel > 0 ? value : 0));
  const firstWindow = ({ data, shape }: NdArray): Float32Array => data.subarray(0, data.length / shape[0]);
  const squareLater = (array: NdArray): NdArray =>
    mapChannels(array, (value, _, index) => (index < array.data.length / array.shape[0] ? value : value ** 2));

  const before = await forecast({});
  const oneChannel = await forecast({ history: mapChannels(history, (value, c) => (c === 0 ? value ** 2 : value)) });
  const laterWindows = await forecast({
    history: squareLater(history),
    calendar: calendar && { history: squareLater(calendar.history), future: squareLater(calendar.future) },
  });
  return {
    toLevelAndScale: maxDifference(await forecast({ history: affine(history) }), affine(before)),
    toOtherChannels: maxDifference(laterChannels(oneChannel), laterChannels(before)),
    toOtherWindows: maxDifference(firstWindow(laterWindows), firstWindow(before)),
  };
}
