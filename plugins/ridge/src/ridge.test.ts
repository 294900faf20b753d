import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { expect, it } from "vitest";
import ridge from "./index.js";

const CHANNELS = 2;

/** The windows of one series, whose absent values are filled with 0. */
function windowsOf(rows: number, valueAt: (row: number, channel: number) => number, { lookback, horizon }) {
  const data = Float32Array.from({ length: rows * CHANNELS }, (_, at) =>
    valueAt(Math.floor(at / CHANNELS), at % CHANNELS),
  );
  const cut = (ids, offset, steps) => {
    const raw = [...ids].flatMap((id) => [
      ...data.subarray((id + offset) * CHANNELS, (id + offset + steps) * CHANNELS),
    ]);
    const shape = [ids.length, steps, CHANNELS];
    return [(x) => x || 0, (x) => +!Number.isNaN(x)].map((read) => ({ data: Float32Array.from(raw, read), shape }));
  };
  const batch = (ids) => {
    const [[history, mask], [target, targetMask]] = [cut(ids, 0, lookback), cut(ids, lookback, horizon)];
    return { history, mask, target, targetMask };
  };
  const count = rows - lookback - horizon + 1;
  const all = batch(Array.from({ length: count }, (_, id) => id));
  return { count, segments: [{ values: { data, shape: [rows, CHANNELS] } }], batch, all };
}

async function fitted(options, window, train, validation = train) {
  const context = { signal: new AbortController().signal, random: createRandom(0), progress() {} };
  const forecaster = await ridge.create(options, { ...window, channels: CHANNELS }, context);
  await forecaster.fit(train, validation);
  return forecaster;
}

const noisy = (seed: number) => {
  const random = createRandom(seed);
  return (row, channel) => 3 * channel + Math.sin(row / 2) + random.normal();
};
const mseOf = (forecaster, { all }) =>
  forecaster.predict(all).point.data.reduce((sum, x, at) => sum + (x - all.target.data[at]) ** 2, 0) /
  all.target.data.length;

it("sets the gradient of its penalised error to zero, with and without normalisation and gaps", async () => {
  const size = fc.integer({ min: 2, max: 9 });
  const property = fc.asyncProperty(
    size,
    size,
    fc.boolean(),
    fc.boolean(),
    fc.nat(),
    async (lookback, horizon, instanceNorm, gaps, seed) => {
      const valueAt = noisy(seed);
      const train = windowsOf(
        80,
        (row, channel) => (gaps && row % 11 === channel ? Number.NaN : valueAt(row, channel)),
        { lookback, horizon },
      );
      const forecaster = await fitted({ instanceNorm, penalties: [0.3] }, { lookback, horizon }, train);
      const { history, target, targetMask } = train.all;
      const { point } = forecaster.predict(train.all);
      const weights = forecaster.save().arrays.weights.data;
      for (let step = 0; step < horizon; step++) {
        const gradient = new Array(lookback + 1).fill(0);
        let rows = 0;
        for (let window = 0; window < train.count; window++) {
          for (let channel = 0; channel < CHANNELS; channel++) {
            const at = (window * horizon + step) * CHANNELS + channel;
            if (!targetMask.data[at]) continue;
            const x = Array.from(
              { length: lookback },
              (_, i) => history.data[(window * lookback + i) * CHANNELS + channel],
            );
            const mean = x.reduce((a, b) => a + b) / lookback;
            const deviation = Math.sqrt(x.reduce((sum, v) => sum + (v - mean) ** 2, 0) / lookback + 1e-5);
            const features = instanceNorm ? [...x.map((v) => v - mean), deviation] : [...x, 1];
            for (const [i, feature] of features.entries()) gradient[i] += feature * (point.data[at] - target.data[at]);
            rows++;
          }
        }
        for (const [i, sum] of gradient.entries()) {
          const penalty = i < lookback || instanceNorm ? 0.3 : 0;
          expect(sum / rows + penalty * weights[step * (lookback + 1) + i]).toBeCloseTo(0, 4);
        }
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

const WINDOW = { lookback: 24, horizon: 7 };

it.each([true, false])("continues a noiseless sum of sines (instanceNorm %s)", async (instanceNorm) => {
  const sines = (from) => (row, channel) => Math.sin((row + from) / 2 + channel) + 0.5 * Math.cos((row + from) * 1.3);
  const forecaster = await fitted({ instanceNorm, penalties: [1e-6] }, WINDOW, windowsOf(200, sines(0), WINDOW));
  expect(mseOf(forecaster, windowsOf(60, sines(500), WINDOW))).toBeLessThan(1e-8);
});

it("keeps the penalty with the least validation error", async () => {
  const [train, validation] = [windowsOf(60, noisy(1), WINDOW), windowsOf(200, noisy(2), WINDOW)];
  const penalties = [1e-4, 0.01, 1, 100, 1e4];
  const errors = [];
  for (const penalty of penalties) {
    errors.push(mseOf(await fitted({ instanceNorm: true, penalties: [penalty] }, WINDOW, train), validation));
  }
  const best = errors.indexOf(Math.min(...errors));
  expect([0, 4]).not.toContain(best);
  const chosen = await fitted({ instanceNorm: true, penalties }, WINDOW, train, validation);
  expect(chosen.summary()).toEqual({ parameters: 7 * 25, details: { penalty: penalties[best] } });
});

it("obeys f(ax + b) = a f(x) + b under instance normalisation", async () => {
  const train = windowsOf(60, noisy(3), WINDOW);
  const forecaster = await fitted({ instanceNorm: true, penalties: [0.1] }, WINDOW, train);
  const { history } = train.all;
  const moved = forecaster.predict({ history: { ...history, data: history.data.map((x) => 4 * x - 9) } }).point.data;
  for (const [at, x] of forecaster.predict({ history }).point.data.entries())
    expect(moved[at]).toBeCloseTo(4 * x - 9, 3);
});
