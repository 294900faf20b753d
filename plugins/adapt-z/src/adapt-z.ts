// ADAPT-Z (Huang et al., "Online Time Series Prediction Using Feature Adjustment"), Algorithm 1.
// The backbone is cut in two, z = f(x) and the rest g, and the forecast is g(z + A(z, G)).
import { type LabelledBatch, unknownName, type WindowSet } from "@stratacast/core";
import { type Arrays, valueAndGradients } from "@stratacast/engine";
import {
  adam,
  compileWithWeights,
  forecastLoss,
  labelledArrays,
  type Network,
  type Optimizer,
  type TrainingStep,
  tf,
  trainingStep,
  type Weight,
  type WrapperSetup,
} from "@stratacast/nn";
import { type Adapter, createAdapter } from "./adapter.js";
import { FeedbackQueue, firstOfFeedback } from "./feedback.js";
import type { Options } from "./options.js";

const SCOPE = "adapt-z";

export function adaptZ({ options, task, backbone, weights, context }: WrapperSetup<Options>): Network {
  const cutPoints = backbone.cutPoints ?? [];
  const cut = options.cut === "last" ? cutPoints.at(-1) : cutPoints.find((name) => name === options.cut);
  if (cut === undefined) throw unknownName("cut point for adapt-z.cut:", options.cut, cutPoints);
  const timing = { ...options, horizon: task.horizon };
  const own = weights.scope(SCOPE);
  /** Absent while the backbone trains, which it does exactly as it would alone. */
  let adapter: Adapter | undefined;
  let validation: WindowSet | undefined;
  let online: { readonly queue: FeedbackQueue; readonly step: TrainingStep } | undefined;

  /** The backbone, with `change` applied at the cut. */
  const changing = (change: (features: tf.Tensor) => tf.Tensor): Pick<Network, "forward"> => ({
    forward(inputs, pass) {
      const { atCut } = pass;
      pass.atCut = (name, features) => atCut(name, name === cut ? change(features) : features);
      const outputs = backbone.forward(inputs, pass);
      pass.atCut = atCut;
      return outputs;
    },
  });
  const adapted = changing((features) => adapter?.correct(features) ?? features);

  // The mean over the batch of dl/dz is the gradient for one offset that the batch shares, over its size.
  const gradient = compileWithWeights(weights, ({ offset, ...batch }) => {
    const shifted = changing((features) => tf.add(features, offset));
    const [total] = valueAndGradients(() => forecastLoss(shifted, batch), [offset]).gradients;
    return { mean: tf.div(total as tf.Tensor, batch.history.shape[0]) };
  });

  /** G after a batch of feedback. It is the gradient of the backbone's own error, with no correction. */
  async function nextSummary({ data, shape }: Weight, batch: Arrays): Promise<Float32Array> {
    const { mean } = await gradient.run({ ...batch, offset: { data: new Float32Array(data.length), shape } });
    return options.summary === "sum" ? mean.data.map((value, at) => value + data[at]) : mean.data;
  }

  /** Adam on the squared error of the corrected forecast, at a rate for each weight. Others are left alone. */
  function descent(rates: ReadonlyMap<Weight, number>): TrainingStep {
    const optimizer: Optimizer = (trained) =>
      adam()(trained).map(({ update, forget }, index) => ({
        update: (values) => update(values, rates.get(trained[index]) ?? 0),
        forget,
      }));
    const plan = { optimizer, trains: (weight: Weight) => rates.has(weight) };
    return trainingStep(weights, (tensors) => forecastLoss(adapted, tensors), plan, context.random);
  }

  async function descend(step: TrainingStep, batch: Arrays): Promise<void> {
    const loss = await step.run(batch, 1);
    if (!Number.isFinite(loss)) throw new Error(`The adapter diverged: the loss is ${loss}. Lower adapt-z's rates.`);
  }

  async function featureShape(batch: LabelledBatch): Promise<readonly number[]> {
    const probe = compileWithWeights(weights, (tensors) => {
      const found: Record<string, tf.Tensor> = {};
      const reading = changing((features) => {
        found.features = features;
        return features;
      });
      forecastLoss(reading, tensors);
      return found;
    });
    const { features } = await probe.run(labelledArrays(backbone, batch)).finally(probe.dispose);
    if (!features) throw new Error(`The backbone lists the cut point "${cut}", but never passes it.`);
    return features.shape.slice(1);
  }

  /** Passes over validation in time order. A block's own targets teach at once, but G lags as it will online. */
  async function fitAdapter({ summary }: Adapter, windows: WindowSet): Promise<void> {
    const { feedback, passes, passRate } = options;
    const block = (first: number): Arrays => {
      const ids = Int32Array.from({ length: Math.min(feedback, windows.count - first) }, (_, i) => first + i);
      return labelledArrays(backbone, windows.batch(ids));
    };
    const step = descent(ratesOf(own.list(), passRate));
    try {
      for (let pass = 0; pass < passes; pass++) {
        step.forget(own.list());
        for (let first = 0; first < windows.count; first += feedback) {
          context.signal.throwIfAborted();
          const fraction = (pass + first / windows.count) / passes;
          context.progress({ stage: "adapter", epoch: pass + 1, epochs: passes, fraction });
          await descend(step, block(first));
          const start = firstOfFeedback(timing, Math.min(first + feedback, windows.count));
          if (start !== undefined) summary.data = await nextSummary(summary, block(start));
        }
        if (options.summary === "latest") summary.data.fill(0);
      }
    } finally {
      await step.dispose();
    }
  }

  function headWeights(): Weight[] {
    const scopes = options.head ? [weights.scope(options.head)] : (backbone.heads ?? []).map((head) => head.weights);
    const found = scopes.flatMap((scope) => scope.list());
    if (found.length > 0 || options.headRate === 0) return found;
    if (options.head) {
      throw unknownName("scope for adapt-z.head:", options.head, [
        ...new Set(weights.list().map(({ name }) => name.split("/")[0])),
      ]);
    }
    context.warn("The backbone names no last layer, so only the adapter learns online. adapt-z.head can name one.");
    return found;
  }

  async function reset(): Promise<void> {
    await online?.step.dispose();
    await gradient.dispose();
    online = undefined;
  }

  return {
    ...backbone,
    forward: adapted.forward,
    async beforeFit(train, held) {
      await reset();
      own.clear();
      [adapter, validation] = [undefined, held];
      await backbone.beforeFit?.(train, held);
    },
    async afterFit() {
      await backbone.afterFit?.();
      const windows = validation as WindowSet;
      adapter = createAdapter(own, await featureShape(windows.batch([0])), options);
      await fitAdapter(adapter, windows);
      validation = undefined;
    },
    beforeLoad(saved) {
      backbone.beforeLoad?.(saved);
      const summary = saved[`${SCOPE}/summary`];
      if (!summary) throw new Error("The saved model holds no adapter.");
      own.clear();
      adapter = createAdapter(own, summary.shape, options);
    },
    async observe(released) {
      if (!adapter) throw new Error("adapt-z has no adapter yet: call fit or load first.");
      await backbone.observe?.(released);
      const { summary } = adapter;
      online ??= {
        queue: new FeedbackQueue(timing),
        step: descent(
          new Map([...ratesOf(own.list(), options.learningRate), ...ratesOf(headWeights(), options.headRate)]),
        ),
      };
      for (const { batch, summary: then } of online.queue.take(labelledArrays(backbone, released), summary.data)) {
        const next = await nextSummary(summary, batch);
        // The step corrects these windows with the G that they had: the new one has seen their targets.
        summary.data = then;
        await descend(online.step, batch);
        summary.data = next;
      }
    },
    async dispose() {
      await reset();
      await backbone.dispose?.();
    },
  };
}

function ratesOf(weights: readonly Weight[], rate: number): Map<Weight, number> {
  return new Map(weights.map((weight) => [weight, rate]));
}
