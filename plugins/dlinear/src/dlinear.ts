// DLinear (Zeng et al., AAAI 2023), as Time-Series-Library builds and trains it.

import {
  channelHead,
  decomposition,
  halving,
  head,
  init,
  type Network,
  type NetworkSetup,
  swapAxes,
  tf,
} from "@stratacast/nn";
import type { Options } from "./options.js";

export function dlinear({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { movingAverage, individual, ...loop } = options;
  const split = decomposition(movingAverage);
  // Each map starts as the mean of its input.
  const start = { kernel: init.constant(1 / lookback) };
  const [seasonHead, trendHead] = [weights.scope("season"), weights.scope("trend")].map((scope) =>
    individual ? channelHead(scope, channels, lookback, horizon, start) : head(scope, lookback, horizon, start),
  );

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
