import { maxDifference, testForecaster, testWindows } from "stratacast/nn/testing";
import { expect, test } from "vitest";
import plugin from "./index.js";

test("it learns to continue a wave", { timeout: 120_000 }, async () => {
  const task = { lookback: 24, horizon: 12, channels: 2 };
  const wave = (row: number, channel: number): number => Math.sin(row / 3 + channel);
  const forecaster = await testForecaster(plugin, task, { width: 16, epochs: 20, learningRate: 0.01 });
  await forecaster.fit(testWindows(task, 0, 300, wave), testWindows(task, 276, 360, wave));

  const unseen = testWindows(task, 336, 400, wave).batch([0, 10, 20]);
  const { point } = await forecaster.predict(unseen);
  await forecaster.dispose();
  expect(maxDifference(point, unseen.target)).toBeLessThan(0.2);
});
