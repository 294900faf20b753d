// The deterministic backbone: PhyDNet (Le Guen and Thome 2020). Sequences have time first: [T, B, channels, Y, X].
import { constantMatrix, init, type Layer, project, swapAxes, tf, type Weights } from "@stratacast/nn";
import { groupNorm, type ImageConvSettings, imageConv } from "@stratacast/nn/image";
import { chain, joinChannels, overTime } from "./blocks.js";
import type { Options } from "./options.js";

/** A recurrence. Each call starts one from zero states, and gives the function that takes it a step further. */
type Cell = () => Layer;

/** The backbone's latent frames are this many times smaller than the frames. */
export const BACKBONE_STRIDE = 4;
/** Most of a radar frame is dry. From sigmoid(0), the first hundred steps would go to learning that. */
const DRY_LOGIT = -2;

function convLstm(weights: Weights, inputs: number, width: number): Cell {
  const gates = imageConv(weights, inputs + width, 4 * width, { size: 3 });
  return () => {
    let hidden: tf.Tensor | undefined;
    let memory: tf.Tensor | undefined;
    return (x) => {
      const zero = (): tf.Tensor => tf.fill(x.shape.with(1, width), 0);
      const [opening, candidate] = tf.split(gates(joinChannels(x, hidden ?? zero())), [3 * width, width], 1);
      const [input, forget, output] = tf.split(tf.sigmoid(opening), 3, 1);
      memory = tf.add(tf.mul(forget, memory ?? zero()), tf.mul(input, tf.tanh(candidate)));
      hidden = tf.mul(output, tf.tanh(memory));
      return hidden;
    };
  };
}

/** Predicts by a learned differential operator, then corrects towards the input, as a Kalman filter would. */
function physicalCell(weights: Weights, width: number, size: number): Cell {
  const tendency = chain(
    imageConv(weights.scope("derivatives"), width, size * size, { size }),
    groupNorm(weights.scope("norm"), size * size, size),
    imageConv(weights.scope("mix"), size * size, width, { size: 1 }),
  );
  const gain = imageConv(weights.scope("gain"), 2 * width, width, { size: 3 });
  return () => {
    let state: tf.Tensor | undefined;
    return (x) => {
      state ??= tf.fill(x.shape, 0);
      const predicted = tf.add(state, tendency(state));
      state = tf.add(predicted, tf.mul(tf.sigmoid(gain(joinChannels(x, state))), tf.sub(x, predicted)));
      return state;
    };
  };
}

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

/** Zero when filter number `size` i + j of `kernel` [size, size, inputs, size²] takes the derivative of order (i, j). */
export function momentLoss(kernel: tf.Tensor): tf.Tensor {
  const [size, , inputs] = kernel.shape as number[];
  const powers = constantMatrix(size, size, (tap, order) => (tap - (size - 1) / 2) ** order / factorial(order));
  const filters = tf.transpose(kernel, [2, 3, 1, 0]); // [inputs, filter, column, row]
  const moments = tf.reshape(project(swapAxes(project(filters, powers)), powers), [inputs, size * size, -1]);
  const wanted = constantMatrix(size * size, size * size, (filter, moment) => Number(filter === moment));
  return tf.mul(tf.mean(tf.square(tf.sub(moments, wanted))), inputs);
}

export interface Backbone {
  /** From `history` [L, B, 1, Y, X], each of its frames but the first, then `horizon` more: [L - 1 + horizon, B, 1, Y, X]. */
  forecast(history: tf.Tensor, horizon: number): tf.Tensor;
  momentLoss(): tf.Tensor;
}

export function backbone(
  weights: Weights,
  { backboneWidth: width, lstmLayers, physicsSize, groups }: Options,
): Backbone {
  const unit = (name: string, inputs: number, outputs: number, settings?: Partial<ImageConvSettings>): Layer =>
    chain(
      imageConv(weights.scope(name), inputs, outputs, { size: 3, ...settings }),
      groupNorm(weights.scope(`${name}/norm`), outputs, groups),
      (x) => tf.leakyRelu(x, 0.2),
    );
  const half = width / 2;
  const growing = { size: 3, stride: 2, transposed: true };
  const encode = chain(
    unit("encoder/0", 1, half, { stride: 2 }),
    unit("encoder/1", half, half),
    unit("encoder/2", half, width, { stride: 2 }),
  );
  const decode = chain(
    unit("decoder/0", width, half, growing),
    unit("decoder/1", half, half),
    imageConv(weights.scope("decoder/2"), half, 1, { ...growing, bias: init.constant(DRY_LOGIT) }),
    tf.sigmoid,
  );
  const widths = Array.from({ length: lstmLayers + 1 }, (_, layer) => (layer % lstmLayers === 0 ? width : 2 * width));
  const stack = widths
    .slice(1)
    .map((outputs, layer) => convLstm(weights.scope(`lstm/${layer}`), widths[layer], outputs));
  const cells: Readonly<Record<string, Cell>> = {
    physical: physicalCell(weights.scope("physics"), width, physicsSize),
    residual: () => chain(...stack.map((start) => start())),
  };
  const pair = (name: string): Layer => chain(unit(`${name}/0`, width, width), unit(`${name}/1`, width, width));
  const branches = Object.entries(cells).map(([name, start]) => ({
    start,
    before: pair(`${name}/before`),
    after: pair(`${name}/after`),
  }));

  return {
    forecast(history, horizon) {
      const steps = branches.map(({ start }) => start());
      // Only the cells go frame by frame; the layers around them take all the frames at hand as one batch.
      const nextFrames = (frames: tf.Tensor): tf.Tensor => {
        const latent = overTime(encode, frames);
        const parts = branches.map(({ before, after }, branch) =>
          overTime(after, tf.stack(tf.unstack(overTime(before, latent)).map((x) => steps[branch](x)))),
        );
        return overTime(decode, tf.addN(parts));
      };
      // Copied, since the gradient tape keeps the list that split returns.
      const frames = [...tf.split(nextFrames(history), history.shape[0])];
      for (let step = 1; step < horizon; step++) frames.push(nextFrames(frames[frames.length - 1]));
      return tf.concat(frames);
    },
    momentLoss: () => momentLoss(weights.get("physics/derivatives/kernel").value),
  };
}
