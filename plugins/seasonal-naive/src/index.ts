import { definePlugin } from "@stratacast/core";

export default definePlugin({
  name: "seasonal-naive",
  protocol: 1,
  description: "Repeats the last season",
  fidelity: "implemented",
  create(_options, task, context) {
    const { lookback, horizon, channels } = task;
    const period = task.period !== undefined && task.period <= lookback ? task.period : 1;
    if (period !== task.period) {
      const reason =
        task.period === undefined
          ? "The data has no period"
          : `The period, ${task.period}, is longer than the lookback, ${lookback}`;
      context.warn(`${reason}, so seasonal naive is naive.`);
    }
    return {
      predict({ history }) {
        const [windows] = history.shape;
        const data = new Float32Array(windows * horizon * channels);
        for (let window = 0; window < windows; window++) {
          const season = ((window + 1) * lookback - period) * channels;
          for (let step = 0; step < horizon; step += period) {
            const length = Math.min(period, horizon - step) * channels;
            data.set(history.data.subarray(season, season + length), (window * horizon + step) * channels);
          }
        }
        return { point: { data, shape: [windows, horizon, channels] } };
      },
      // There is nothing to learn, so the state is empty.
      save: () => ({ arrays: {} }),
      load() {},
      summary: () => ({ parameters: 0, details: { period } }),
    };
  },
});
