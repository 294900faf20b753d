// BSAT's network (Reinwardt et al. 2026, section 4.4). Each of the R = B * C sequences is read on its own.
import { InputError } from "@stratacast/core";
import {
  adamW,
  batchNorm,
  gelu,
  head,
  init,
  instanceNorm,
  joinHeads,
  type Layer,
  linear,
  type Network,
  type NetworkSetup,
  type Pass,
  type Schedule,
  splitHeads,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import { batchTokenizer } from "./batches.js";
import { type Options, tokenCount } from "./options.js";
import { rotation } from "./rotary.js";

const FIRST_BASE = 10_000;

const xavier = (inputs: number, outputs: number): { kernel: init.Initializer; bias: init.Initializer } => ({
  kernel: init.glorot(inputs, outputs),
  bias: init.constant(0),
});

/** What one layer hands to the next. */
interface Stream {
  /** [R, n, d] */
  readonly tokens: tf.Tensor;
  /** [R, heads, n, n]: the attention scores before the softmax, to which the next layer adds its own. */
  readonly scores?: tf.Tensor;
}

function rotaryLayer(weights: Weights, options: Options): (stream: Stream, centres: tf.Tensor, pass: Pass) => Stream {
  const { width, hiddenWidth, heads, rotary, dropout, attentionDropout } = options;
  const dense = (name: string, inputs: number, outputs: number): Layer =>
    linear(weights.scope(name), inputs, outputs, xavier(inputs, outputs));
  const [query, key, value, output] = ["query", "key", "value", "output"].map((name) => dense(name, width, width));
  const [expand, contract] = [dense("expand", width, hiddenWidth), dense("contract", hiddenWidth, width)];
  const [firstNorm, secondNorm] = ["firstNorm", "secondNorm"].map((name) => batchNorm(weights.scope(name), width));
  const logBase = weights.add("logBase", [1], init.constant(Math.log(FIRST_BASE)), {
    trainable: rotary === "learned",
    decays: false,
  });

  return ({ tokens, scores: earlier }, centres, pass) => {
    const turn: Layer = rotary === "none" ? (x) => x : rotation(centres, logBase.value, heads, width / heads);
    const queries = splitHeads(turn(tf.mul(query(tokens), Math.sqrt(heads / width))), heads);
    const own = tf.matMul(queries, splitHeads(turn(key(tokens)), heads), false, true);
    const scores = earlier ? tf.add(own, earlier) : own;
    const read = tf.matMul(pass.dropout(tf.softmax(scores), attentionDropout), splitHeads(value(tokens), heads));
    const attended = firstNorm(tf.add(tokens, pass.dropout(output(joinHeads(read)), dropout)), pass);
    const transformed = contract(pass.dropout(gelu(expand(attended)), dropout)); // equation 9
    return { tokens: secondNorm(tf.add(attended, pass.dropout(transformed, dropout)), pass), scores };
  };
}

/** A line from 5% of the rate up to all of it, then half a cosine down to 1%, where it stays. */
function riseAndFall({ warmUpEpochs, decayEpochs }: Options): Schedule {
  return (rate, { step, steps, epochs }) => {
    const done = (epochs * step) / steps;
    if (done < warmUpEpochs) return rate * (0.05 + (0.95 * done) / warmUpEpochs);
    return rate * (0.01 + (0.99 * (1 + Math.cos(Math.PI * Math.min(1, (done - warmUpEpochs) / decayEpochs)))) / 2);
  };
}

function requireValid({ width, heads, rotary, degree }: Options, count: number): void {
  if (count < degree + 2)
    throw new InputError(`bsat: a spline of degree ${degree} needs ${degree + 2} tokens or more, not ${count}.`);
  const unit = rotary === "none" ? heads : 2 * heads;
  if (width % unit !== 0)
    throw new InputError(
      `bsat: ${heads} attention heads cannot share a width of ${width}. Make it a multiple of ${unit}.`,
    );
}

export function bsat(setup: NetworkSetup<Options>): Network {
  const { options, task, weights } = setup;
  const { lookback, horizon, channels } = task;
  const { width, epochs, patience, batchSize, learningRate, weightDecay } = options;
  const count = tokenCount(options, lookback);
  requireValid(options, count);

  const tokenizer = batchTokenizer(setup, count);
  const embed = linear(weights.scope("embed"), 2, width, xavier(2, width));
  const ranks = options.rankEmbedding ? weights.add("ranks", [count, width], init.glorot(count, width)) : undefined;
  const scopes = Array.from({ length: options.layers }, (_, index) => weights.scope(`layer${index}`));
  const layers = scopes.map((scope) => rotaryLayer(scope, options));
  const forecast = head(weights.scope("head"), count * width, horizon, xavier(count * width, horizon));

  return {
    ...tokenizer,
    forward({ prepared }, pass) {
      // The forecast is restored by the coefficients' own mean and deviation, not the window's.
      const { normalized, restore } = instanceNorm(pass.note("coefficients", prepared.coefficients)); // [B, C, n]
      const centres = pass.note("centres", prepared.centres);
      const embedded = embed(tf.stack([normalized, tf.div(centres, lookback - 1)], 3)); // [B, C, n, d]
      const placed = pass.cut("embedding", ranks ? tf.add(embedded, ranks.value) : embedded);
      let stream: Stream = { tokens: tf.reshape(pass.dropout(placed, options.dropout), [-1, count, width]) };
      for (const layer of layers) stream = layer(stream, tf.reshape(centres, [-1, count]), pass);
      const features = pass.cut("features", tf.reshape(stream.tokens, [-1, channels, count * width]));
      return { point: swapAxes(restore(forecast.apply(pass.dropout(features, options.headDropout)))) };
    },
    heads: [forecast],
    cutPoints: ["embedding", "features"],
    details: () => ({
      ...tokenizer.details(),
      rotaryBases: options.rotary === "none" ? [] : scopes.map((scope) => Math.exp(scope.get("logBase").data[0])),
    }),
    training: {
      epochs,
      patience,
      batchSize,
      learningRate,
      optimizer: adamW({ weightDecay }),
      clipNorm: 1,
      schedule: riseAndFall(options),
    },
  };
}
