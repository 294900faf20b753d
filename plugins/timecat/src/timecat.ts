// TimeCAT, Algorithm 1: B windows, C channels, P patches, G groups, tokens of width d.
import {
  halving,
  head,
  init,
  instanceNorm,
  linear,
  type Network,
  type NetworkSetup,
  patchCount,
  patches,
  swapAxes,
  tf,
} from "@stratacast/nn";
import { mixingBlock } from "./block.js";
import { grouper, groupMask } from "./grouping.js";
import type { Options } from "./options.js";

export function timecat({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { width, groups, patchStride: stride, dropout, epochs, patience, batchSize, learningRate } = options;
  const patching = { length: Math.min(options.patchLength, lookback), stride, padEnd: stride };
  const count = patchCount(lookback, patching);
  const small = init.normal(0.02);

  const embed = linear(weights.scope("embed"), patching.length, width);
  const positions = weights.add("positions", [count, width], small);
  const group = grouper(weights, options, { lookback, channels, patches: count });
  const globalTokens = weights.add("globalTokens", [1, channels, 1, width], small);
  const groupTokens = weights.add("groupTokens", [1, channels, groups, width], small);
  const blocks = Array.from({ length: options.blocks }, (_, index) =>
    mixingBlock(weights.scope(`block${index}`), options, channels),
  );
  // All tokens are read, since the global token reaches the forecast in no other way.
  const forecast = head(weights.scope("head"), (1 + groups + count) * width, horizon);

  return {
    forward({ history }, pass) {
      const windows = history.shape[0];
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      const { ratios, sizes, sizeEmbeddings } = group(normalized);
      pass.note("groupRatios", ratios);
      pass.note("groupSizes", sizes);
      const sequence = tf.concat(
        [
          tf.tile(globalTokens.value, [windows, 1, 1, 1]),
          tf.add(groupTokens.value, tf.expandDims(sizeEmbeddings, 1)),
          pass.dropout(tf.add(embed(patches(normalized, patching)), positions.value), dropout),
        ],
        2,
      ); // [B, C, 1 + G + P, d], equations 3 to 5
      const byChannel = tf.tile(tf.expandDims(groupMask(sizes, count), 1), [1, channels, 1, 1]);
      const mask = tf.reshape(byChannel, [-1, 1, groups + count, groups + count]);

      let tokens = tf.reshape(pass.cut("embedding", sequence), [windows * channels, -1, width]);
      for (const block of blocks) tokens = block(tokens, mask, pass);
      const features = pass.cut("features", tf.reshape(tokens, [windows, channels, -1]));
      return { point: swapAxes(restore(forecast.apply(features))) };
    },
    heads: [forecast],
    cutPoints: ["embedding", "features"],
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
