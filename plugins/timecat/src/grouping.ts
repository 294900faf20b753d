// Dynamic grouping: how a window's P patches are cut into G consecutive runs (equations 1 to 3).
import { stopGradient } from "@stratacast/engine";
import { averagePool, constantMatrix, init, linear, project, tf, type Weights } from "@stratacast/nn";
import type { Options } from "./options.js";

const MASKED = -1e9;

/**
 * Ratios [B, G] -> whole sizes [B, G]. The ceilings of equation 2 add up to more than P, so each group leaves a patch
 * for every later one and the last takes the rest.
 */
export function groupSizes(ratios: tf.Tensor, patches: number): tf.Tensor {
  const wanted = tf.unstack(tf.ceil(tf.mul(stopGradient(ratios), patches)), 1);
  let left = tf.fill([ratios.shape[0]], patches);
  const sizes = wanted.map((ceiling, group) => {
    const later = wanted.length - 1 - group;
    const size = later === 0 ? left : tf.minimum(tf.maximum(ceiling, 1), tf.sub(left, later));
    left = tf.sub(left, size);
    return size;
  });
  return tf.stack(sizes, 1);
}

/** Sizes [B, G] -> a bias [B, G + P, G + P] that confines attention to a group's token and its patches. */
export function groupMask(sizes: tf.Tensor, patches: number): tf.Tensor {
  const [windows, groups] = sizes.shape as number[];
  const ends = tf.expandDims(tf.cumsum(sizes, 1), 2); // [B, G, 1]
  const groupOfPatch = tf.sum(tf.cast(tf.lessEqual(ends, tf.range(0, patches)), "float32"), 1); // [B, P]
  const ownGroup = constantMatrix(windows, groups, (_, group) => group);
  const groupOf = tf.concat([ownGroup, groupOfPatch], 1);
  return tf.mul(tf.cast(tf.notEqual(tf.expandDims(groupOf, 2), tf.expandDims(groupOf, 1)), "float32"), MASKED);
}

export interface Grouping {
  /** [B, G] */
  readonly ratios: tf.Tensor;
  /** [B, G] */
  readonly sizes: tf.Tensor;
  /** [B, G, d]: what each group's size adds to its token. */
  readonly sizeEmbeddings: tf.Tensor;
}

/** Reads all channels of a normalised window [B, C, L], and gives one partition for them all. */
export function grouper(
  weights: Weights,
  { groups, width, downsampling, routerGradient }: Options,
  { lookback, channels, patches }: Readonly<Record<"lookback" | "channels" | "patches", number>>,
): (window: tf.Tensor) => Grouping {
  const pool = Math.min(downsampling, lookback);
  const route = linear(weights.scope("router"), channels * Math.floor(lookback / pool), groups);
  const table = weights.add("sizeEmbeddings", [patches, width], init.normal(0.02));
  const embed = (sizes: tf.Tensor): tf.Tensor => {
    const chosen = tf.equal(tf.expandDims(sizes, 2), tf.range(1, patches + 1));
    return project(tf.cast(chosen, "float32"), table.value);
  };

  return (window) => {
    const ratios = tf.softmax(route(tf.reshape(averagePool(window, pool), [window.shape[0], -1])));
    const sizes = groupSizes(ratios, patches);
    const embedded = embed(sizes);
    if (!routerGradient) return { ratios, sizes, sizeEmbeddings: embedded };
    // Neither a ceiling nor a look-up has a gradient. This term is zero, but its slope is that of one more patch.
    const slack = tf.expandDims(tf.mul(tf.sub(ratios, stopGradient(ratios)), patches), 2);
    const growth = tf.sub(embed(tf.minimum(tf.add(sizes, 1), patches)), embedded);
    return { ratios, sizes, sizeEmbeddings: tf.add(embedded, tf.mul(slack, growth)) };
  };
}
