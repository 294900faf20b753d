// HARECast (Wen et al. 2026): a recurrent backbone forecasts the frames, and a diffusion model adds what it misses,
// one segment of `lookback` frames after another.
import { InputError, sizeOf } from "@stratacast/core";
import {
  adam,
  type Inputs,
  type Network,
  type NetworkSetup,
  narrow,
  type Pass,
  type TrainingPlan,
  tf,
  warmUpCosine,
} from "@stratacast/nn";
import { backbone } from "./backbone.js";
import { contextNetwork } from "./context.js";
import { DIFFUSION_STEPS, diffusionErrors, sample } from "./diffusion.js";
import { decoder, type Encoding, encoder } from "./encoder.js";
import { energyLoss, hardSamples, relative } from "./energy.js";
import { frameLayout } from "./layout.js";
import type { Options } from "./options.js";
import { type Conditions, unet } from "./unet.js";

const WARM_UP = 0.05;

/** [0, 1] -> [-1, 1] */
const centred = (frames: tf.Tensor): tf.Tensor => tf.sub(tf.mul(frames, 2), 1);
/** [B, T, Y, X] -> [T, B, 1, Y, X], and back. */
const toSequence = (frames: tf.Tensor): tf.Tensor => tf.expandDims(tf.transpose(frames, [1, 0, 2, 3]), 2);
const fromSequence = (sequence: tf.Tensor): tf.Tensor => tf.transpose(tf.squeeze(sequence, [2]), [1, 0, 2, 3]);

function trainingStages({
  backboneEpochs,
  epochs,
  patience,
  batchSize,
  learningRate,
  stepsPerEpoch,
}: Options): TrainingPlan[] {
  const plan = { patience, batchSize, learningRate, stepsPerEpoch, schedule: warmUpCosine(WARM_UP), clipNorm: 1 };
  const stage = (name: string, count: number): TrainingPlan[] =>
    count > 0 ? [{ ...plan, stage: name, epochs: count, optimizer: adam({ beta2: 0.95 }) }] : [];
  return [...stage("backbone", backboneEpochs), ...stage("joint", epochs)];
}

export function harecast({ options, task, weights, context }: NetworkSetup<Options>): Network {
  const { lookback, horizon, grid } = task;
  if (!grid) throw new InputError("harecast forecasts frames, and this data set holds none.");
  const layout = frameLayout(grid, options);
  const segments = Math.ceil(horizon / lookback);
  const steps = segments * lookback;

  const deterministic = backbone(weights.scope("backbone"), options);
  const encode = encoder(weights.scope("encoder"), lookback, options);
  const rebuild = decoder(weights.scope("decoder"), lookback, options);
  const scan = contextNetwork(weights.scope("context"), options);
  const denoise = unet(weights.scope("unet"), lookback, options);

  /** The first segment sees the context one frame into the forecast; the others see all of it. */
  function segmentConditions(
    history: tf.Tensor,
    mean: tf.Tensor,
    { features }: Encoding,
  ): Omit<Conditions, "previous">[] {
    const states = scan(toSequence(centred(tf.concat([history, mean], 1))));
    return Array.from({ length: segments }, (_, segment) => ({
      features,
      segment: tf.fill([history.shape[0]], segment, "float32"),
      context: states.map((level) =>
        tf.squeeze(narrow(level, 0, segment > 0 ? lookback + steps - 1 : lookback, 1), [0]),
      ),
    }));
  }

  /** [B]. Each segment is conditioned on the true residuals of the one before. */
  function diffusionLosses(
    inputs: Inputs,
    mean: tf.Tensor,
    conditions: Omit<Conditions, "previous">[],
    pass: Pass,
  ): tf.Tensor {
    const target = inputs.target as tf.Tensor;
    const present = layout.toFrames(inputs.targetMask ?? tf.fill(target.shape, 1), steps);
    const residuals = tf.split(tf.mul(tf.mul(tf.sub(layout.toFrames(target, steps), mean), 2), present), segments, 1);
    const step = tf.floor(tf.mul(pass.noise([mean.shape[0]], "uniform"), DIFFUSION_STEPS));
    const errors = residuals.map((residual, segment) => {
      const given = { ...conditions[segment], previous: residuals[segment - 1] ?? tf.fill(residual.shape, 0) };
      const noise = pass.noise(residual.shape, "normal");
      return diffusionErrors((noisy, at) => denoise(noisy, at, given), residual, noise, step);
    });
    const total = tf.sum(tf.mul(tf.concat(errors, 1), present), [1, 2, 3]);
    return tf.div(total, tf.maximum(tf.sum(present, [1, 2, 3]), 1));
  }

  function sampledResiduals(noise: tf.Tensor, conditions: Omit<Conditions, "previous">[]): tf.Tensor {
    const residuals: tf.Tensor[] = [];
    for (const [segment, start] of tf.split(noise, segments, 1).entries()) {
      const given = { ...conditions[segment], previous: residuals.at(-1) ?? tf.fill(start.shape, 0) };
      residuals.push(sample((noisy, at) => denoise(noisy, at, given), start, options.samplingSteps));
    }
    return tf.concat(residuals, 1);
  }

  // While the backbone trains alone, the rest is left out of the graph, which is what makes those steps cheap.
  let backboneAlone = false;

  return {
    training: trainingStages(options).map((plan) => ({
      ...plan,
      begin() {
        backboneAlone = plan.stage === "backbone";
      },
    })),

    prepare(batch) {
      // Training draws its own noise, and leaves this unread.
      const shape = [batch.origins.length, steps, layout.rows, layout.columns];
      const data = new Float32Array(sizeOf(shape));
      const size = data.length / shape[0];
      for (const [window, origin] of batch.origins.entries()) {
        const { normal } = context.random.fork("sampling", batch.series[window], origin);
        for (let at = window * size; at < (window + 1) * size; at++) data[at] = normal();
      }
      return { noise: { data, shape } };
    },

    forward(inputs, pass) {
      const history = layout.toFrames(inputs.history, lookback);
      const frames = fromSequence(deterministic.forecast(toSequence(history), steps));
      const mean = narrow(frames, 1, lookback - 1, steps);
      const point = pass.note("backbone", layout.toValues(mean, horizon));
      if (pass.training) {
        pass.penalize(tf.mul(deterministic.momentLoss(), options.backboneWeight));
        if (lookback > 1) {
          const misses = tf.sub(narrow(frames, 1, 0, lookback - 1), narrow(history, 1, 1, lookback - 1));
          pass.penalize(tf.mul(tf.mean(tf.square(misses)), options.backboneWeight * (lookback - 1)));
        }
      }
      if (backboneAlone) return { point };

      const encoding = encode(history);
      pass.note("energy", tf.stack([...encoding.energies], 1));
      const conditions = segmentConditions(history, mean, encoding);
      if (!pass.training) {
        const forecast = tf.add(mean, tf.div(sampledResiduals(inputs.prepared.noise, conditions), 2));
        return { point: layout.toValues(tf.clipByValue(forecast, 0, 1), horizon) };
      }

      // Equation 25
      const losses = diffusionLosses(inputs, mean, conditions, pass);
      const rebuilt = rebuild(encoding.features[options.levels]);
      const energies = options.relativeEnergy ? encoding.energies.map(relative) : encoding.energies;
      const hare = energies.map((energy) => energyLoss(energy, hardSamples(losses), options.alpha));
      pass.penalize(tf.mul(tf.mean(tf.square(tf.sub(rebuilt, history))), options.reconstructionWeight));
      pass.penalize(tf.mul(tf.addN(hare), options.energyWeight / hare.length));
      pass.penalize(tf.mul(tf.mean(losses), options.diffusionWeight));
      return { point };
    },

    // In training `point` is the backbone's, whose loss is a sum over the steps.
    errors: ({ point }, target) => tf.mul(tf.square(tf.sub(point, target)), options.backboneWeight * horizon),
  };
}
