import { definePlugin } from "@stratacast/core";
import { advect, type Frame } from "./frames.js";
import { estimateMotion } from "./motion.js";

export default definePlugin({
  name: "extrapolation",
  protocol: 1,
  description: "Moves the last frame along the motion seen in the history",
  fidelity: "implemented",
  capabilities: { tracks: ["grid"] },
  options: {
    type: "object",
    properties: {
      pairs: { type: "integer", minimum: 1, default: 4, description: "The most pairs of frames that show the motion" },
      reach: { type: "integer", minimum: 1, default: 6, description: "The fastest motion sought, in pixels per step" },
      radius: {
        type: "integer",
        minimum: 0,
        default: 4,
        description: "Pixels on each side over which local motion is pooled; 0 moves the frame as a whole",
      },
    },
  },
  skip: (_, { lookback }) => (lookback < 2 ? "Motion takes a lookback of two frames or more." : undefined),
  create(options, { lookback, horizon, channels, grid }) {
    const { height, width } = grid ?? { height: 1, width: channels };
    const used = Math.min(lookback, options.pairs + 1);
    return {
      predict({ history }) {
        const [windows] = history.shape;
        const data = new Float32Array(windows * horizon * channels);
        for (let window = 0; window < windows; window++) {
          const frames = Array.from({ length: used }, (_, step): Frame => {
            const start = ((window + 1) * lookback - used + step) * channels;
            return { height, width, values: history.data.subarray(start, start + channels) };
          });
          data.set(advect(frames[used - 1], estimateMotion(frames, options), horizon), window * horizon * channels);
        }
        return { point: { data, shape: [windows, horizon, channels] } };
      },
      // There is nothing to learn, so the state is empty.
      save: () => ({ arrays: {} }),
      load() {},
      summary: () => ({ parameters: 0 }),
    };
  },
});
