// GCGNet (Li et al.), Section 3, as the authors' code computes it. N targets among C channels, P patches, M = C P nodes.
import { type ForecastInput, InputError, type WindowSet } from "@stratacast/core";
import { type Arrays, stopGradient } from "@stratacast/engine";
import {
  decayPerEpoch,
  feedForward,
  type Inputs,
  instanceNorm,
  linear,
  type Network,
  type NetworkSetup,
  narrow,
  type Pass,
  patches,
  sinusoidalPositions,
  swapAxes,
  tf,
  warmUpCosine,
} from "@stratacast/nn";
import { graphConvolution, graphGenerator, normalizeRows, sparsify } from "./graph.js";
import { layoutOf } from "./layout.js";
import type { Options } from "./options.js";
import { pastFutures } from "./past-futures.js";
import { edgeRouter } from "./router.js";
import { vae } from "./vae.js";

/** Standardises `x` [B, channels, steps] by the statistics that `instanceNorm` takes from `history`. */
function scaledLike(history: tf.Tensor, x: tf.Tensor): tf.Tensor {
  const { mean, variance } = tf.moments(history, 2, true);
  return tf.div(tf.sub(x, mean), tf.sqrt(tf.add(variance, 1e-5)));
}

export function gcgnet({ options, task, weights, context }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels: targets } = task;
  const { width, hiddenWidth, heads, epochs, patience, batchSize, learningRate, stepsPerEpoch, leastSteps } = options;
  if (width % heads !== 0) {
    throw new InputError(
      `gcgnet.width is ${width}, which ${heads} heads cannot share. Make it a multiple of gcgnet.heads.`,
    );
  }
  const layout = layoutOf(task, options.patchLength);
  const { channels, patchLength, nodes } = layout;
  const span = layout.historyPatches * patchLength;
  const pastColumns = task.covariates?.past.length ?? 0;
  /** The channels whose future is not given. */
  const drafted = targets + pastColumns;

  const toNode = linear(weights.scope("embedding"), patchLength, width, { bias: false });
  const generate = vae(weights.scope("generator"), layout.historyPatches * width, horizon, options);
  const graphOf = graphGenerator(weights.scope("graph"), nodes, options);
  const route = options.router ? edgeRouter(weights.scope("router"), layout) : undefined;
  const convolve = graphConvolution(weights.scope("refiner"), options);
  const mixChannels = linear(weights.scope("channels"), channels, targets);
  const head = feedForward(weights.scope("head"), {
    width: layout.patches * width,
    hiddenWidth,
    outputs: horizon,
    activation: tf.relu,
  });

  /** [B, C, steps] -> [B, C, patches, d] */
  function embed(x: tf.Tensor): tf.Tensor {
    const steps = x.shape[2] as number;
    const cut =
      steps % patchLength === 0
        ? tf.reshape(x, [-1, channels, steps / patchLength, patchLength])
        : patches(x, { length: patchLength, stride: patchLength, padEnd: patchLength - 1 });
    return tf.add(toNode(cut), sinusoidalPositions(cut.shape[2] as number, width));
  }

  /** [B, steps, columns] -> [B, columns, steps], less the oldest steps that fill no patch. */
  const recent = (x: tf.Tensor): tf.Tensor =>
    swapAxes(narrow(x, 1, lookback - span, (x.shape[1] as number) - lookback + span));

  /** [B, drafted, H]: the true future where it is present, and the draft elsewhere. */
  function truthOf({ target, targetMask, prepared }: Inputs, observed: tf.Tensor, draft: tf.Tensor): tf.Tensor {
    const answer = target as tf.Tensor;
    const withPast = (ofTargets: tf.Tensor, ofPast?: tf.Tensor): tf.Tensor =>
      swapAxes(
        pastColumns ? tf.concat([ofTargets, ofPast ?? tf.zeros(answer.shape.with(2, pastColumns))], 2) : ofTargets,
      );
    const truth = scaledLike(observed, withPast(answer, prepared.values));
    const present = withPast(targetMask ?? tf.onesLike(answer), prepared.present);
    return tf.add(tf.mul(present, truth), tf.mul(tf.sub(1, present), draft));
  }

  function forward(inputs: Inputs, pass: Pass): { point: tf.Tensor } {
    const { history, pastCovariates, knownCovariates, prepared } = inputs;
    const [windows] = history.shape;
    const noise = (rows: number, given?: tf.Tensor): tf.Tensor | undefined =>
      pass.training ? pass.noise([windows, rows, width / 2], "normal") : given;

    const observed = recent(pastCovariates ? tf.concat([history, pastCovariates], 2) : history); // [B, drafted, span]
    const { normalized } = instanceNorm(observed);
    const known = knownCovariates && instanceNorm(recent(knownCovariates)).normalized; // [B, known, span + H]
    const nodesWith = (future: tf.Tensor): tf.Tensor => {
      const whole = tf.concat([normalized, future], 2);
      return tf.reshape(embed(known ? tf.concat([whole, known], 1) : whole), [windows, nodes, width]);
    };

    const past = embed(known ? tf.concat([normalized, narrow(known, 2, 0, span)], 1) : normalized);
    const generated = generate(tf.reshape(past, [windows, channels, -1]), noise(channels, prepared.draftNoise));
    const draft = narrow(generated.decoded, 1, 0, drafted);
    const x = nodesWith(draft);
    const graph = graphOf(x, noise(heads, prepared.graphNoise));
    if (pass.training && inputs.target) {
      const trueGraph = graphOf(nodesWith(truthOf(inputs, observed, draft)), noise(heads)).decoded;
      pass.penalize(tf.mean(tf.abs(tf.sub(graph.decoded, stopGradient(trueGraph)))));
      pass.penalize(tf.add(generated.divergence, graph.divergence));
    }

    const sparse = sparsify(graph.decoded);
    const edges = pass.note("edges", normalizeRows(route?.(sparse, pass) ?? sparse)); // [B, h, M, M]
    const refined = tf.reshape(convolve(x, edges), [windows, channels, -1]); // [B, C, P d]
    const forecast = head(swapAxes(mixChannels(swapAxes(refined))), pass); // [B, N, H]
    return { point: swapAxes(instanceNorm(recent(history)).restore(forecast)) };
  }

  function forecastNoise({ series, origins }: ForecastInput): Arrays {
    const streams = Array.from(origins, (origin, window) => context.random.fork(series[window], origin));
    const draw = (rows: number) => {
      const size = (rows * width) / 2;
      const data = new Float32Array(streams.length * size).map((_, at) => streams[Math.floor(at / size)].normal());
      return { data, shape: [streams.length, rows, width / 2] };
    };
    return { draftNoise: draw(channels), graphNoise: draw(heads) };
  }

  let train: WindowSet | undefined;
  const forTraining = new WeakMap<ForecastInput, Arrays>();
  return {
    forward,
    errors: ({ point }, target) => tf.abs(tf.sub(point, target)),
    labels: { "edge types kept": ["same patch, other channel", "same channel", "other patch and channel"] },
    beforeFit(windows) {
      train = windows;
    },
    beforeStep(batch) {
      forTraining.set(batch, train && pastColumns > 0 ? pastFutures(train, batch, pastColumns) : {});
    },
    prepare: (batch) => forTraining.get(batch) ?? (options.sample ? forecastNoise(batch) : {}),
    training: {
      epochs,
      patience,
      batchSize,
      learningRate,
      stepsPerEpoch,
      leastSteps,
      schedule: options.schedule === "cosine" ? warmUpCosine(0.03) : decayPerEpoch(0.9, 4),
    },
  };
}
