// The built-in wrappers, stacked by name over a third party's network.
import { bench, createForecaster, loadPlugin } from "@stratacast/harness";
import { head, swapAxes } from "@stratacast/nn";
import { defineNeuralPlugin } from "@stratacast/nn/plugin";
import { maxDifference, testWindows } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { hourlyCsv, project } from "../support/project.js";

/** A class with private state, which a wrapper could not copy. */
class Linear {
  #last;
  #fits = 0;
  training = { epochs: 2, patience: 2, batchSize: 16, learningRate: 0.01 };

  constructor({ task, weights }) {
    this.#last = head(weights.scope("last"), task.lookback, task.horizon);
  }
  get heads() {
    return [this.#last];
  }
  forward({ history }) {
    return { point: swapAxes(this.#last.apply(swapAxes(history))) };
  }
  beforeFit() {
    this.#fits++;
  }
  details() {
    return { fits: this.#fits };
  }
}

const mine = defineNeuralPlugin({
  name: "mine",
  capabilities: { seams: ["heads"] },
  options: { type: "object", properties: {} },
  build: (setup) => new Linear(setup),
});
const task = { track: "standard", lookback: 12, horizon: 4, channels: 3, series: 1, calendar: false };
const windows = testWindows(task, 0, 95, (row, channel) => Math.sin(row / (1 + channel)) + (row > 60 ? 2 : 0));
const batch = windows.batch([0, 40, 79]);

async function stacked(names) {
  const wrappers = await Promise.all(names.map(async (name) => (await loadPlugin(name))[0]));
  return createForecaster([...wrappers, mine], {}, task);
}

async function fitted(names) {
  const forecaster = await stacked(names);
  await forecaster.fit(windows, windows);
  return forecaster;
}

describe("stacked wrappers", () => {
  it("each take effect, in any order, and the result saves and loads", async () => {
    const names = ["sam", "reld", "hn-mvts"];
    const all = await fitted(names);
    const { point } = await all.predict(batch);
    const distance = async (forecaster) => maxDifference((await forecaster.predict(batch)).point, point);
    expect(all.summary().details).toMatchObject({ fits: 1, lossWeights: {}, trainedParameters: expect.any(Number) });
    expect(await distance(await fitted(names.toReversed()))).toBe(0);
    for (const left of names)
      expect(await distance(await fitted(names.filter((name) => name !== left)))).toBeGreaterThan(1e-4);
    const loaded = await stacked(names);
    await loaded.load(all.save());
    expect(await distance(loaded)).toBe(0);
  });

  it("run by name over a backbone with a penalty of its own", async () => {
    const request = { plugins: ["hn-mvts+sam+reld+ucast"], data: "d.csv", lookback: 24, horizons: [6] };
    const cwd = project({ "d.csv": hourlyCsv(200) });
    const [record] = await bench({ ...request, set: ["ucast.width=8", "ucast.epochs=1"] }, { cwd });
    expect(record).toMatchObject({ plugin: "hn-mvts+sam+reld+ucast", status: "ok", options: { ucast: { width: 8 } } });
  });

  it.each([
    ["sam+naive", '"sam" cannot wrap "naive", which lacks the seam "training"'],
    ["reld+ridge", '"reld" cannot wrap "ridge", which lacks the seam "windowLoss"'],
    ["hn-mvts+sam+deepboots", '"hn-mvts" cannot wrap "deepboots", which lacks the seam "heads"'],
  ])("refuse %s before any work", async (name, reason) => {
    await expect(loadPlugin(name)).rejects.toThrow(reason);
  });
});
