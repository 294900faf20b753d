// Past-decomposable mixing, TimeMixer's block. Scales run from fine to coarse, each [series, width, its length].
import { decomposition, feedForward, type Pass, swapAxes, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

export type Mixing = (scales: readonly tf.Tensor[], pass: Pass) => tf.Tensor[];

/** Each scale in turn gains an MLP, along time, of the scale before it as already mixed. */
function cascade(weights: Weights, lengths: readonly number[]): Mixing {
  const steps = lengths
    .slice(1)
    .map((length, i) => feedForward(weights.scope(i), { width: lengths[i], hiddenWidth: length, outputs: length }));
  return (scales, pass) => {
    const mixed = [scales[0]];
    for (const [i, step] of steps.entries()) mixed.push(tf.add(scales[i + 1], step(mixed[i], pass)));
    return mixed;
  };
}

/** Bottom-up: coarse seasons are made of fine ones. */
export const seasonMixing: (weights: Weights, lengths: readonly number[]) => Mixing = cascade;

/** Top-down: a coarse trend guides the finer ones, whose detail would only disturb it. */
export function trendMixing(weights: Weights, lengths: readonly number[]): Mixing {
  const mix = cascade(weights, lengths.toReversed());
  return (trends, pass) => mix(trends.toReversed(), pass).toReversed();
}

export function mixingBlock(weights: Weights, lengths: readonly number[], options: Options): Mixing {
  const { width, hiddenWidth } = options;
  const split = decomposition(options.movingAverage);
  const mixSeasons = seasonMixing(weights.scope("season"), lengths);
  const mixTrends = trendMixing(weights.scope("trend"), lengths);
  const mixFeatures = feedForward(weights.scope("feedForward"), { width, hiddenWidth });
  return (scales, pass) => {
    const parts = scales.map(split);
    const seasons = mixSeasons(
      parts.map(({ season }) => season),
      pass,
    );
    const trends = mixTrends(
      parts.map(({ trend }) => trend),
      pass,
    );
    return scales.map((x, i) => tf.add(x, swapAxes(mixFeatures(swapAxes(tf.add(seasons[i], trends[i])), pass))));
  };
}
