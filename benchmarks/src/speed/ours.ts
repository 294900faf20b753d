// A case's network on one of our backends.
import type { Backend, JsonObject, LabelledBatch } from "@stratacast/core";
import { type Arrays, useBackend } from "@stratacast/engine";
import { loadPlugin } from "@stratacast/harness";
import { type NeuralForecaster, stagesOf, type TrainingStep, tf, trainingStep } from "@stratacast/nn";
import type { NeuralPlugin } from "@stratacast/nn/plugin";
import { type TestTask, testBatch, testForecaster } from "@stratacast/nn/testing";
import { CHANNELS, type Contender, HORIZON, type SpeedCase } from "./cases.js";
import { repeatFor } from "./measure.js";

export interface Subject {
  readonly forecaster: NeuralForecaster;
  /** Every option, defaults included. */
  readonly options: JsonObject;
  readonly batch: LabelledBatch;
  /** The batch, as a training step takes it. */
  readonly inputs: Arrays;
}

/** Equal arguments give equal weights and an equal batch. */
export async function subjectOf(speedCase: SpeedCase, backend: Backend, changes: JsonObject = {}): Promise<Subject> {
  const [plugin] = (await loadPlugin(speedCase.plugin)) as NeuralPlugin<JsonObject>[];
  const defaults = Object.entries(plugin.options?.properties ?? {}).map(([name, schema]) => [
    name,
    typeof schema === "object" ? schema.default : undefined,
  ]);
  const options: JsonObject = { ...Object.fromEntries(defaults), ...speedCase.options, ...changes };
  const task: TestTask = { lookback: speedCase.lookback, horizon: HORIZON, channels: CHANNELS, calendar: true };
  const batch = testBatch(task, Number(options.batchSize));
  const { history, target, calendar } = batch;
  const inputs = { history, target, ...(calendar && { calendar: calendar.history }) };
  return { forecaster: await testForecaster(plugin, task, options, { backend }), options, batch, inputs };
}

function stepOf({ network, weights, context }: NeuralForecaster): TrainingStep {
  return trainingStep(
    weights,
    ({ history, calendar, target }, pass) =>
      tf.mean(tf.square(tf.sub(network.forward({ history, calendar, prepared: {} }, pass).point, target))),
    stagesOf(network)[0],
    context.random,
  );
}

export async function ours(speedCase: SpeedCase, backend: Backend): Promise<Contender> {
  const { forecaster, options, batch, inputs } = await subjectOf(speedCase, backend);
  const rate = Number(options.learningRate);
  const step = stepOf(forecaster);
  const works = { step: () => step.run(inputs, rate), predict: () => forecaster.predict(batch) };
  return {
    async losses(steps) {
      const plain = await subjectOf(speedCase, backend, "dropout" in options ? { dropout: 0 } : {});
      const plainStep = stepOf(plain.forecaster);
      const losses: number[] = [];
      while (losses.length < steps) losses.push(await plainStep.run(inputs, rate));
      await plainStep.dispose();
      return losses;
    },
    async time(work, seconds) {
      await useBackend({ backend });
      return repeatFor(seconds, works[work]);
    },
    async close() {
      await step.dispose();
      await forecaster.dispose();
    },
  };
}
