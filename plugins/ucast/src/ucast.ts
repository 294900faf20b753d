// U-Cast (Ni et al. 2025), equations 2 to 6, with the upward norm and the attention dropout of the authors' code.
import {
  decayPerEpoch,
  halving,
  head,
  init,
  instanceNorm,
  layerNorm,
  linear,
  multiHeadAttention,
  type Network,
  type NetworkSetup,
  type Pass,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import { featurePenalty, tokenPenalty } from "./full-rank.js";
import type { Options } from "./options.js";

const PAPER_RATIO = 16;

/** At the paper's ratio, 7 or 21 channels would shrink to one token at once and leave no hierarchy. */
function ratioFor(channels: number, levels: number): number {
  let ratio = PAPER_RATIO;
  while (ratio > 2 && ratio ** levels > channels) ratio--;
  return ratio;
}

interface Level {
  /** Equation 3: [B, finer, d] -> [B, latents, d] */
  down(finer: tf.Tensor, pass: Pass): tf.Tensor;
  /** Equation 5: what `down` was given asks the decoded latents, [B, latents, d] -> [B, finer, d] */
  up(finer: tf.Tensor, decoded: tf.Tensor, pass: Pass): tf.Tensor;
}

function level(weights: Weights, { width, dropout }: Options, depth: number, latents: number): Level {
  // One set for the whole batch, so it is projected once and broadcast over the windows.
  const queries = weights.add("queries", [1, latents, width], init.normal(1));
  const gather = multiHeadAttention(weights.scope("down"), { width, heads: 1, dropout });
  const downNorm = layerNorm(weights.scope("downNorm"), width);
  const spread = multiHeadAttention(weights.scope("up"), { width, heads: 1, dropout });
  const upNorm = layerNorm(weights.scope("upNorm"), width);
  return {
    down: (finer, pass) => downNorm(gather(queries.value, pass, { memory: finer, note: `down${depth}` })),
    up: (finer, decoded, pass) => upNorm(tf.add(spread(finer, pass, { memory: decoded, note: `up${depth}` }), finer)),
  };
}

export function ucast({ options, task, weights }: NetworkSetup<Options>): Network {
  const { width, alpha, epsilon, epochs, patience, batchSize, learningRate } = options;
  const { ratio = ratioFor(task.channels, options.levels) } = options;
  const tokenCounts = [task.channels];
  for (let depth = 0; depth < options.levels; depth++)
    tokenCounts.push(Math.max(1, Math.floor(tokenCounts[depth] / ratio)));
  const latents = tokenCounts.slice(1);

  const embed = linear(weights.scope("embed"), task.lookback, width);
  const levels = latents.map((count, index) => level(weights.scope(`level${index + 1}`), options, index + 1, count));
  const align = linear(weights.scope("align"), width, width);
  const forecast = head(weights.scope("head"), width, task.horizon);
  const penalty = options.decorrelate === "features" ? featurePenalty : tokenPenalty;
  const schedule = options.schedule === "fast" ? halving : decayPerEpoch(0.9, 4);

  return {
    forward({ history }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const encoded = [pass.cut("embedding", embed(normalized))]; // H(0), [B, C, d]
      for (const [depth, { down }] of levels.entries()) {
        const tokens = pass.note(`latents${depth + 1}`, down(encoded[depth], pass)); // [B, C / r^l, d]
        if (pass.training && alpha > 0) pass.penalize(tf.mul(penalty(tokens, epsilon), alpha / levels.length));
        encoded.push(tokens);
      }
      const deepest = align(encoded[levels.length]); // equation 4
      const decoded = levels.reduceRight((coarser, { up }, depth) => up(encoded[depth], coarser, pass), deepest);
      const features = pass.cut("features", tf.add(decoded, encoded[0])); // equation 6, [B, C, d]
      return { point: swapAxes(restore(forecast.apply(features))) };
    },
    heads: [forecast],
    cutPoints: ["embedding", "features"],
    training: { epochs, patience, batchSize, learningRate, schedule },
    details: () => ({ ratio, latents }),
  };
}
