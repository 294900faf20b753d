// Potapczynski, Selvam et al. 2026, Section 4 and Appendix A. F columns, B problems, N rows, width D, Q bins.
import { gelu, init, linear, narrow, standardize, tf, type Weights } from "@stratacast/nn";
import { acrossColumns, acrossRows } from "./attention.js";
import { binEdges } from "./density.js";
import { absolutePositions } from "./positions.js";
import { type Architecture, MOST_COVARIATES } from "./recipe.js";

/**
 * Encoded cells [F, B, N, 2] -> logits [B, asked, Q] for the last `asked` rows. Every row sees every other, unless
 * `visible` hides the later ones as TabPFN's mask does.
 */
export type ApolloNetwork = (cells: tf.Tensor, asked: number, visible?: number) => tf.Tensor;

export function apolloNetwork(weights: Weights, architecture: Architecture): ApolloNetwork {
  const { width, heads, hidden, bins, positions } = architecture;
  // The mark of a horizon row starts faint, or such rows would at first attend only to each other.
  const embedTarget = linear(weights.scope("target"), 2, width, {
    kernel: (random, index) => random.normal() * (index < width ? 0.7 : 0.15),
    bias: false,
  });
  const embedPair = linear(weights.scope("pair"), 2, width, { kernel: init.normal(0.7), bias: false });
  const pairVectors = weights.add("pairVectors", [MOST_COVARIATES / 2, 1, 1, width], init.normal(0.7), {
    trainable: false,
  });
  const layers = Array.from({ length: architecture.layers }, (_, index) => {
    const scope = weights.scope("layers").scope(index);
    return {
      columns: acrossColumns(scope.scope("columns"), width, heads),
      rows: acrossRows(scope.scope("rows"), width, heads, positions),
      expand: linear(scope.scope("expand"), width, hidden, { kernel: init.normal(width ** -0.5), bias: false }),
      contract: linear(scope.scope("contract"), hidden, width, { kernel: init.constant(0), bias: false }),
    };
  });
  const edges = binEdges(bins);
  // The kernel starts as slow waves over the bins and the bias as a Laplace density, so neighbouring bins move together.
  const toLogits = linear(weights.scope("head"), width, bins, {
    kernel: (_, index) =>
      0.3 * Math.cos((Math.PI * (1 + (Math.floor(index / bins) % 8)) * ((index % bins) + 0.5)) / bins),
    bias: (_, bin) => Math.log(edges[bin + 1] - edges[bin]) - Math.abs(edges[bin] + edges[bin + 1]) / 2,
  });

  function embed(cells: tf.Tensor): tf.Tensor {
    const [columns, , rows] = cells.shape as number[];
    const parts = [embedTarget(narrow(cells, 0, 0, 1))];
    if (columns > 1) {
      parts.push(tf.add(embedPair(narrow(cells, 0, 1, columns - 1)), narrow(pairVectors.value, 0, 0, columns - 1)));
    }
    return positions ? tf.add(tf.concat(parts), absolutePositions(rows, width)) : tf.concat(parts);
  }

  return (cells, asked, visible) => {
    const [, problems, rows] = cells.shape as number[];
    let z = embed(cells); // [F, B, N, D]
    for (const layer of layers) {
      // The head reads the target's last rows alone, so the last layer computes nothing else.
      const isLast = layer === layers.at(-1);
      const [askers, asking] = isLast ? [narrow(z, 0, 0, 1), asked] : [z, rows];
      z = standardize(tf.add(askers, layer.columns(askers, z)));
      z = standardize(tf.add(narrow(z, 2, rows - asking, asking), layer.rows(z, asking, visible ?? rows)));
      z = standardize(tf.add(z, layer.contract(gelu(layer.expand(z)))));
    }
    return tf.reshape(toLogits(z), [problems, asked, bins]);
  };
}
