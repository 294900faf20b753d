import { definePlugin } from "@stratacast/core";

export default definePlugin({
  name: "naive",
  protocol: 1,
  description: "Repeats the last value",
  fidelity: "implemented",
  create: (_options, { lookback, horizon, channels }) => ({
    predict({ history }) {
      const [windows] = history.shape;
      const data = new Float32Array(windows * horizon * channels);
      for (let window = 0; window < windows; window++) {
        const end = (window + 1) * lookback * channels;
        const last = history.data.subarray(end - channels, end);
        for (let step = 0; step < horizon; step++) data.set(last, (window * horizon + step) * channels);
      }
      return { point: { data, shape: [windows, horizon, channels] } };
    },
    // There is nothing to learn, so the state is empty.
    save: () => ({ arrays: {} }),
    load() {},
    summary: () => ({ parameters: 0 }),
  }),
});
