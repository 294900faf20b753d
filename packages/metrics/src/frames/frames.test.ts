import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameScorer } from "./scorer.js";

function scored(task, ...windows) {
  const scorer = new FrameScorer({ horizon: 1, mean: 0, deviation: 1, thresholds: [0.5], ...task });
  for (const [truth, forecast] of windows) scorer.add(truth, forecast);
  return scorer.finish();
}

test("2 hits, 1 false alarm, 1 miss and 4 correct negatives give CSI 1/2 and HSS 7/15", () => {
  const scores = scored({ height: 2, width: 4 }, [
    [1, 1, 0, 1, 0, 0, 0, 0],
    [1, 1, 1, 0, 0, 0, 0, 0],
  ]);
  expect(scores).toMatchObject({ csi: 0.5, hss: 7 / 15, pod: 2 / 3, far: 1 / 3, csiPool4: null, ssim: null });
});

test("counts are summed over windows, scores are averaged over leads, and 0/0 is 0", () => {
  const scores = scored(
    { height: 1, width: 3, horizon: 2 },
    [
      [1, 1, 1, 0, 0, 0],
      [1, 1, 1, 0, 0, 0],
    ],
    [
      [1, 0, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0],
    ],
  );
  expect(scores).toMatchObject({ csiByLead: [0.75, 0], csi: 0.375 });
});

test("a float32 forecast of exactly a threshold reaches it, and an absent truth is left out", () => {
  for (let threshold = 1; threshold <= 70; threshold++) {
    const value = threshold / 70;
    const window = [[value, Number.NaN], Float32Array.of(value, 1)];
    expect(scored({ height: 1, width: 2, deviation: 70, thresholds: [threshold] }, window).csi).toBe(1);
  }
});

test("pooling forgives a miss within a block, and no other", () => {
  const dot = (row, column) => Array.from({ length: 16 * 20 }, (_, at) => Number(at === row * 20 + column));
  const at = (row, column) => scored({ height: 16, width: 20 }, [dot(4, 4), dot(row, column)]);
  expect(at(7, 7)).toMatchObject({ csi: 0, csiPool4: 1, csiPool16: 1 });
  expect(at(7, 8)).toMatchObject({ csi: 0, csiPool4: 0, csiPool16: 1 });
  expect(at(4, 17)).toMatchObject({ csiPool4: 0, csiPool16: 0 });
});

function plainSsim(x, y, height, width) {
  const offsets = Array.from({ length: 121 }, (_, i) => [Math.floor(i / 11), i % 11]);
  const weights = offsets.map(([i, j]) => Math.exp(-((i - 5) ** 2 + (j - 5) ** 2) / 4.5));
  const total = weights.reduce((a, b) => a + b);
  const values = [];
  for (let top = 0; top + 11 <= height; top++) {
    for (let left = 0; left + 11 <= width; left++) {
      const mean = (f) => offsets.reduce((s, [i, j], k) => s + weights[k] * f((top + i) * width + left + j), 0) / total;
      const [mx, my] = [mean((at) => x[at]), mean((at) => y[at])];
      const [vx, vy] = [mean((at) => (x[at] - mx) ** 2), mean((at) => (y[at] - my) ** 2)];
      const covariance = mean((at) => (x[at] - mx) * (y[at] - my));
      values.push(((2 * mx * my + 1e-4) * (2 * covariance + 9e-4)) / ((mx ** 2 + my ** 2 + 1e-4) * (vx + vy + 9e-4)));
    }
  }
  const present = values.filter((value) => !Number.isNaN(value));
  return present.reduce((a, b) => a + b) / present.length;
}

test("SSIM agrees with its definition, on forecasts that are clipped and around an absent pixel", () => {
  const side = fc.integer({ min: 12, max: 16 });
  const property = fc.property(side, side, fc.nat(), (height, width, seed) => {
    const { uniform, normal } = createRandom(seed);
    const truth = Array.from({ length: height * width }, uniform);
    const forecast = truth.map((value) => value + 0.3 * normal());
    truth[0] = Number.NaN;
    const clipped = forecast.map((value) => Math.min(1, Math.max(0, value)));
    expect(scored({ height, width }, [truth, forecast]).ssim).toBeCloseTo(plainSsim(truth, clipped, height, width), 6);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});
