// The context network: recurrent states, at each level of the U-Net, of the history and the backbone's forecast.
import { type Layer, tf, type Weights } from "@stratacast/nn";
import { imageConv } from "@stratacast/nn/image";
import { downsampling, joinChannels, levelWidths, overTime, residualBlock } from "./blocks.js";
import type { Options } from "./options.js";

/** [T, B, width, Y, X] -> the state after each step, in the same shape. */
function convGru(weights: Weights, width: number): Layer {
  const gates = imageConv(weights.scope("gates"), 2 * width, 2 * width, { size: 3 });
  const proposal = imageConv(weights.scope("candidate"), 2 * width, width, { size: 3 });
  return (sequence) => {
    let state: tf.Tensor = tf.fill(sequence.shape.slice(1), 0);
    const states = tf.unstack(sequence).map((x) => {
      const [reset, update] = tf.split(tf.sigmoid(gates(joinChannels(x, state))), 2, 1);
      const candidate = tf.tanh(proposal(joinChannels(x, tf.mul(reset, state))));
      state = tf.add(state, tf.mul(update, tf.sub(candidate, state)));
      return state;
    });
    return tf.stack(states);
  };
}

/** From frames [T, B, 1, Y, X], the states [T, B, width, y, x] of each level. */
export function contextNetwork(weights: Weights, options: Options): (frames: tf.Tensor) => tf.Tensor[] {
  const widths = levelWidths(options).slice(0, -1);
  const levels = widths.map((width, level) => {
    const scope = weights.scope(level);
    return {
      enter:
        level === 0
          ? imageConv(scope.scope("stem"), 1, width, { size: 7 })
          : downsampling(scope.scope("down"), widths[level - 1], width),
      block: residualBlock(scope.scope("block"), width, width, options),
      scan: convGru(scope.scope("gru"), width),
    };
  });
  return (frames) => {
    let sequence = frames;
    return levels.map(({ enter, block, scan }) => {
      sequence = scan(overTime((x) => block(enter(x)), sequence));
      return sequence;
    });
  };
}
