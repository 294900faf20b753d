// DLinear (Zeng et al., AAAI 2023), as Time-Series-Library builds and trains it.

import type { Task } from "@stratacast/core";
import {
  decomposition,
  type Head,
  halving,
  head,
  init,
  type Network,
  type NetworkSetup,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import type { Options } from "./options.js";

/** [B, C, L] -> [B, C, H]. It starts as the mean of its input, plus a small bias. */
function averagingHead(weights: Weights, { lookback, horizon, channels }: Task, individual: boolean): Head {
  const mean = init.constant(1 / lookback);
  if (!individual) return head(weights, lookback, horizon, { kernel: mean });
  const kernel = weights.add("kernel", [channels, lookback, horizon], mean);
  const bias = weights.add("bias", [channels, horizon], init.fanIn(lookback));
  const swapLeading = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 0, 2]);
  const apply = (x: tf.Tensor): tf.Tensor => tf.add(swapLeading(tf.matMul(swapLeading(x), kernel.value)), bias.value);
  return { inputs: lookback, outputs: horizon, weights, apply };
}

export function dlinear({ options, task, weights }: NetworkSetup<Options>): Network {
  const { movingAverage, individual, ...loop } = options;
  const split = decomposition(movingAverage);
  const seasonHead = averagingHead(weights.scope("season"), task, individual);
  const trendHead = averagingHead(weights.scope("trend"), task, individual);

  return {
    forward({ history }, pass) {
      const { season, trend } = split(pass.cut("history", swapAxes(history))); // [B, C, L]
      const seasonForecast = seasonHead.apply(season); // [B, C, H]
      const trendForecast = trendHead.apply(trend);
      pass.note("season", swapAxes(seasonForecast));
      pass.note("trend", swapAxes(trendForecast));
      return { point: swapAxes(tf.add(seasonForecast, trendForecast)) };
    },
    heads: [seasonHead, trendHead],
    cutPoints: ["history"],
    training: { ...loop, schedule: halving },
  };
}
