// The factors F and X: their start, and algorithm 3.
import type { NdArray, Random } from "@stratacast/core";
import { compile, type Tensors, valueAndGradients } from "@stratacast/engine";
import { adam, compileWithWeights, init, narrow, project, swapAxes, tf, Weights } from "@stratacast/nn";
import { Matrix, solve } from "ml-matrix";
import { RIDGE } from "./absorption.js";
import type { GlobalModel } from "./model.js";
import type { Options } from "./options.js";
import { asSeries, cut, type Span, spansOver, zeros } from "./timeline.js";
import { type Epochs, maskedMean, type Observed } from "./training.js";

/** X, [1, time, rank], as randomly chosen series over their deviations, with the ridge regression on it as F. */
export function startFactors({ values }: Observed, { rank, loadings }: GlobalModel, random: Random): NdArray {
  const [, time, channels] = values.shape;
  const series = Array.from(random.permutation(channels), (from) => {
    const { data } = cut(values, { from: 0, length: time }, { from, length: 1 });
    const mean = data.reduce((sum, value) => sum + value, 0) / time;
    return { from, deviation: Math.sqrt(data.reduce((sum, value) => sum + (value - mean) ** 2, 0) / time) };
  });
  // A constant series is chosen last, since it explains no other.
  const chosen = series.toSorted((a, b) => Number(b.deviation > 0) - Number(a.deviation > 0)).slice(0, rank);
  const basis = zeros(1, time, rank);
  const products = Matrix.zeros(rank, channels);
  for (const [k, { from, deviation }] of chosen.entries()) {
    const sums = new Float64Array(channels);
    for (let step = 0; step < time; step++) {
      const x = values.data[step * channels + from] / (deviation || 1);
      basis.data[step * rank + k] = x;
      for (let channel = 0; channel < channels; channel++) sums[channel] += x * values.data[step * channels + channel];
    }
    products.setRow(k, sums);
  }
  const gram = Matrix.from1DArray(time, rank, basis.data).gram();
  loadings.data.set(
    solve(gram.add(Matrix.eye(rank).mul(RIDGE)), products)
      .transpose()
      .to1DArray(),
  );
  return basis;
}

/** For each span of rows, a step of Adam that changes them in place, with a state that lasts from epoch to epoch. */
function rowUpdaters(
  data: Float32Array,
  width: number,
  spans: readonly Span[],
  random: Random,
): ((gradient: NdArray, rate: number) => void)[] {
  const views = new Weights(random);
  for (const { from, length } of spans) {
    const rows = data.subarray(from * width, (from + length) * width);
    views.add(String(from), [rows.length], init.constant(0)).data = rows;
  }
  const weights = views.list();
  return adam()(weights).map(
    (updater, i) => (gradient, rate) => updater.update(gradient.data.subarray(0, weights[i].data.length), rate),
  );
}

/** Equation 3 with T_X fixed: on each tile, a step of X and then one of F. */
export function factorEpochs(
  data: Observed,
  basis: NdArray,
  model: GlobalModel,
  options: Options,
  random: Random,
): Epochs {
  const { network, rank, reach, loadings } = model;
  const [, time, channels] = data.values.shape;
  const [stepSpans, seriesSpans] = [spansOver(time, options.tileSteps), spansOver(channels, options.tileSeries)];
  const updateBasis = rowUpdaters(basis.data, rank, stepSpans, random);
  const updateLoadings = rowUpdaters(loadings.data, rank, seriesSpans, random);

  const misfit = ({ x, f, values, mask }: Tensors): tf.Tensor =>
    maskedMean(tf.squaredDifference(project(x, swapAxes(tf.squeeze(f, [0]))), values), mask);
  const gradientOf = (loss: () => tf.Tensor, input: tf.Tensor): Tensors => {
    const { value, gradients } = valueAndGradients(loss, [input]);
    return { loss: value, gradient: gradients[0] as tf.Tensor };
  };
  const ofLoadings = compile((inputs) => gradientOf(() => misfit(inputs), inputs.f));
  const ofBasis = compileWithWeights(model.weights, (inputs, pass) => {
    const { x, before, exists } = inputs;
    const steps = x.shape[1] as number;
    const unpredicted = (): tf.Tensor => {
      const predictions = network(asSeries(narrow(tf.concat([before, x], 1), 1, 0, reach + steps)), pass);
      return maskedMean(
        tf.squaredDifference(narrow(predictions, 1, reach, steps), asSeries(x)),
        tf.broadcastTo(exists, [rank, steps, 1]),
      );
    };
    return gradientOf(() => tf.add(misfit(inputs), tf.mul(unpredicted(), options.lambda)), x);
  });
  const exists = { data: new Float32Array(time).fill(1), shape: [1, time, 1] };
  const loadingRows = { data: loadings.data, shape: [1, channels, rank] };

  return {
    changes: [basis.data, loadings.data],
    rate: options.factorRate,
    tiles: stepSpans.length * seriesSpans.length,
    async step(tile, rate) {
      const [i, j] = [tile % seriesSpans.length, Math.floor(tile / seriesSpans.length)];
      const [series, steps] = [seriesSpans[i], stepSpans[j]];
      const given = {
        values: cut(data.values, steps, series),
        mask: cut(data.mask, steps, series),
        f: cut(loadingRows, series),
      };
      const before = cut(basis, { from: steps.from - reach - 1, length: reach + 1 });
      const { loss, gradient } = await ofBasis.run({
        ...given,
        x: cut(basis, steps),
        before,
        exists: cut(exists, steps),
      });
      updateBasis[j](gradient, rate);
      updateLoadings[i]((await ofLoadings.run({ ...given, x: cut(basis, steps) })).gradient, rate);
      return loss.data[0];
    },
    async dispose() {
      await Promise.all([ofBasis.dispose(), ofLoadings.dispose()]);
    },
  };
}
