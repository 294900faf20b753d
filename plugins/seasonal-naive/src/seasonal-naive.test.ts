import fc from "fast-check";
import { expect, it } from "vitest";
import seasonalNaive from "./index.js";

it("gives y[h] = x[L - P + (h mod P)], or warns and takes P = 1 where there is no season in the window", async () => {
  const size = fc.integer({ min: 1, max: 9 });
  const sizes = fc.record({
    lookback: size,
    horizon: size,
    channels: size,
    period: fc.option(size, { nil: undefined }),
  });
  const property = fc.asyncProperty(sizes, async (task) => {
    const { lookback, horizon, channels } = task;
    const warnings = [];
    const forecaster = await seasonalNaive.create({}, task, { warn: (message) => warnings.push(message) });
    const data = Float32Array.from({ length: 2 * lookback * channels }, (_, at) => at);
    const { point } = await forecaster.predict({ history: { data, shape: [2, lookback, channels] } });
    const hasSeason = task.period <= lookback;
    const period = hasSeason ? task.period : 1;
    const expected = Float32Array.from({ length: 2 * horizon * channels }, (_, at) => {
      const [window, step] = [Math.floor(at / (horizon * channels)), Math.floor(at / channels) % horizon];
      return (window * lookback + lookback - period + (step % period)) * channels + (at % channels);
    });
    expect(point).toEqual({ data: expected, shape: [2, horizon, channels] });
    expect(warnings).toHaveLength(hasSeason ? 0 : 1);
  });
  await fc.assert(property, { seed: 1 });
});
