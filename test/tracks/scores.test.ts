import { loadDataset } from "@stratacast/data";
import { describe, expect, it } from "vitest";
import { constantPlugin } from "../support/plugins.js";
import { hourlyCsv, project, wave } from "../support/project.js";
import { HORIZON, LOOKBACK, mean, ROWS, range, run, TEST_START, TRAIN_END } from "./support.js";

const CHANNELS = [0, 1];
const ORIGINS = range(TEST_START, ROWS - HORIZON + 1);
const gappy = (row) => wave(row).map((value, channel) => (row % 31 === 7 * channel ? Number.NaN : value));
const CSV = hourlyCsv(ROWS, gappy);
const close = (value: number) => expect.closeTo(value, 4);
const errorsOf = (errors: number[]) => ({
  mse: close(mean(errors.map((e) => e * e))),
  mae: close(mean(errors.map(Math.abs))),
});
const filled = (shape: number[], valueAt) => ({
  data: new Float32Array(shape.reduce((a, b) => a * b)).map((_, at) => valueAt(at)),
  shape,
});

function scaleOf(values: number[]) {
  const present = values.filter(Number.isFinite);
  const centre = mean(present);
  return { centre, deviation: Math.sqrt(mean(present.map((value) => (value - centre) ** 2))) };
}
const scales = CHANNELS.map((channel) => scaleOf(range(0, TRAIN_END).map((row) => gappy(row)[channel])));

/** Each present target of a channel at these origins, with naive's forecast of it, in original units. */
const targetsOf = (origins: number[], channel: number) =>
  origins
    .flatMap((origin) => {
      const last = range(0, origin)
        .map((row) => gappy(row)[channel])
        .findLast(Number.isFinite);
      return range(0, HORIZON).map((step) => ({ step, last, truth: gappy(origin + step)[channel] }));
    })
    .filter(({ truth }) => Number.isFinite(truth));

describe("quantiles", () => {
  const LEVELS = [0.1, 0.5, 0.9];

  /** `forecast` gives the three quantiles of a target, in original units. */
  function scoresByHand(forecast) {
    const byChannel = CHANNELS.map((channel) =>
      targetsOf(ORIGINS, channel).map((target) => {
        const values = forecast(target, channel);
        const losses = LEVELS.map((q, i) =>
          Math.max(q * (target.truth - values[i]), (q - 1) * (target.truth - values[i])),
        );
        return { ...target, ...scales[channel], values, losses };
      }),
    );
    const all = byChannel.flat();
    const qRisk = LEVELS.map((_, i) =>
      mean(
        byChannel.map(
          (own) => (2 * mean(own.map(({ losses }) => losses[i]))) / mean(own.map(({ truth }) => Math.abs(truth))),
        ),
      ),
    );
    const coverage = mean(all.map(({ truth, values }) => Number(values[0] <= truth && truth <= values[2])));
    const width = mean(all.map(({ values, deviation }) => (values[2] - values[0]) / deviation));
    return {
      pinball: close(mean(all.map(({ losses, deviation }) => mean(losses) / deviation))),
      qRisk: qRisk.map(close),
      wql: close(mean(qRisk)),
      intervals: [{ nominal: 0.8, coverage: close(coverage), width: close(width) }],
    };
  }

  it("of a plugin are scored as a plain loop scores them", async () => {
    const offsets = [-1, 0.25, 1.5];
    const plugin = constantPlugin("band", {
      capabilities: { quantiles: true },
      parts: () => ({
        predict: ({ origins: { length } }) => ({
          point: filled([length, HORIZON, 2], () => 0),
          quantiles: filled([length, HORIZON, 2, 3], (at) => offsets[at % 3]),
        }),
      }),
    });
    const [{ quantiles }] = await run({ plugins: [plugin], track: "covariates" }, CSV);
    const expected = scoresByHand((_, channel) =>
      offsets.map((x) => scales[channel].centre + x * scales[channel].deviation),
    );
    expect(quantiles).toMatchObject({ source: "plugin", levels: LEVELS, ...expected });
  });

  // With 30 validation rows a step has under 20 residuals, and takes those of the whole horizon.
  it.for([
    [70, false],
    [30, true],
  ])("of a point plugin are those of its errors on %i validation rows", async ([rows, isPooled]) => {
    const reading = { split: `rows:${TEST_START - rows}/${rows}/${ROWS - TEST_START}` };
    const [{ quantiles }] = await run({ plugins: ["naive"], quantiles: [0.9, 0.1, 0.5], reading }, CSV);
    const validation = CHANNELS.map((channel) =>
      targetsOf(range(TEST_START - rows, TEST_START - HORIZON + 1), channel),
    );
    const { qRisk, wql, intervals } = scoresByHand(({ step, last }, channel) => {
      const own = validation[channel].filter((target) => isPooled || target.step === step);
      const sorted = own.map((target) => target.truth - target.last).sort((a, b) => a - b);
      return LEVELS.map((level) => {
        const place = level * (sorted.length - 1);
        return last + sorted[Math.floor(place)] * (1 - (place % 1)) + sorted[Math.ceil(place)] * (place % 1);
      });
    });
    expect(quantiles).toMatchObject({
      source: "residuals",
      qRisk,
      wql,
      intervals: [{ coverage: intervals[0].coverage }],
    });
  });

  it("that were promised and not given fail the run", async () => {
    const plugin = constantPlugin("silent", { capabilities: { quantiles: true } });
    const [record] = await run({ plugins: [plugin], track: "covariates" }, CSV);
    expect(record).toMatchObject({ status: "failed", error: expect.stringContaining("returned none") });
  });
});

it.for(["channel", "shared"])("the graph track's unscaled errors do not depend on a %s scale", async (scale) => {
  const [{ originalUnits }] = await run({ plugins: ["naive"], track: "graph", scale }, CSV);
  const errors = CHANNELS.flatMap((channel) => targetsOf(ORIGINS, channel).map(({ last, truth }) => last - truth));
  expect(originalUnits).toEqual(errorsOf(errors));
});

describe("hidden values", () => {
  const choice = { hide: 0.5, hideLength: 9 };
  const imputer = (isOffered) =>
    constantPlugin("half", {
      capabilities: { imputation: true },
      parts: () => ({
        predict: ({ origins }) => ({
          point: filled([origins.length, HORIZON, 2], () => 0.5),
          reconstruction: isOffered(origins) ? filled([origins.length, LOOKBACK, 2], () => 0.5) : undefined,
        }),
      }),
    });

  it("count in the forecast's error, and alone in that of imputation, beside straight lines", async () => {
    const baseFolder = project({ "d.csv": CSV });
    const [{ hidden }] = (await loadDataset({ data: "d.csv", ...choice }, { baseFolder })).series;
    const [forecast, model, reference] = [[], [], []];
    for (const channel of CHANNELS) {
      const isSeen = (row) => !hidden[2 * row + channel] && Number.isFinite(gappy(row)[channel]);
      const { centre, deviation } = scaleOf(
        range(0, TRAIN_END)
          .filter(isSeen)
          .map((row) => gappy(row)[channel]),
      );
      const at = (row) => (gappy(row)[channel] - centre) / deviation;
      for (const origin of ORIGINS) {
        forecast.push(
          ...range(origin, origin + HORIZON)
            .map((row) => 0.5 - at(row))
            .filter(Number.isFinite),
        );
        const history = range(origin - LOOKBACK, origin);
        for (const row of history.filter((row) => !isSeen(row) && Number.isFinite(at(row)))) {
          const left = history.findLast((other) => other < row && isSeen(other));
          const right = history.find((other) => other > row && isSeen(other));
          const line =
            left && right
              ? at(left) + ((at(right) - at(left)) * (row - left)) / (right - left)
              : left || right
                ? at(left ?? right)
                : 0;
          model.push(0.5 - at(row));
          reference.push(line - at(row));
        }
      }
    }
    const [half, naive] = await run({ plugins: [imputer(() => true), "naive"], ...choice }, CSV);
    expect(half.metrics).toMatchObject(errorsOf(forecast));
    expect(half.imputation).toEqual({ values: model.length, model: errorsOf(model), reference: errorsOf(reference) });
    expect(naive.imputation).toEqual({ values: model.length, reference: errorsOf(reference) });
  });

  it("cannot be imputed only where it suits a plugin", async () => {
    const [record] = await run({ plugins: [imputer(([origin]) => origin % 2)], ...choice, batchSize: 1 }, CSV);
    expect(record).toMatchObject({ status: "failed", error: expect.stringContaining("not for all") });
  });
});

it("an online plugin is scored on the forecasts that it made before it learned, whatever the batch size", async () => {
  const counter = constantPlugin("counter", {
    capabilities: { online: true },
    parts() {
      let level = 0;
      return {
        observe({ ids }) {
          level += ids.length / 100;
        },
        predict: ({ origins }) => ({ point: filled([origins.length, HORIZON, 2], () => level) }),
      };
    },
  });
  const errors = ORIGINS.flatMap((origin, window) =>
    CHANNELS.flatMap((channel) => {
      const level = Math.max(0, window - (window % 10) - HORIZON + 1) / 100;
      return targetsOf([origin], channel).map(
        ({ truth }) => level - (truth - scales[channel].centre) / scales[channel].deviation,
      );
    }),
  );
  for (const batchSize of [undefined, 1, 4]) {
    const [record] = await run({ plugins: [counter], releaseEvery: 10, batchSize }, CSV);
    expect(record).toMatchObject({ track: "online", metrics: errorsOf(errors), online: { releases: 3, windows: 29 } });
  }
});

it("an explanation is summarised along its last axis, and a faulty one costs no score", async () => {
  const explaining = (name, labels) =>
    constantPlugin(name, {
      parts: () => ({
        explain: ({ origins }) => ({
          weights: { ...filled([origins.length, 3, 2], (at) => (at % 2 ? 7 : origins[Math.floor(at / 6)])), labels },
        }),
      }),
    });
  const plugins = [explaining("good", ["origin", "seven"]), explaining("faulty", ["one"])];
  const [good, faulty] = await run({ plugins, track: "covariates" }, CSV);
  expect(good.explanations).toMatchObject([
    { name: "weights", shape: [3, 2], windows: 49, labels: ["origin", "seven"], mean: [264, 7], p50: [264, 7] },
  ]);
  expect(faulty).toMatchObject({
    metrics: good.metrics,
    warnings: [...good.warnings, expect.stringContaining("1 labels")],
  });
  expect(faulty.explanations).toBeUndefined();
});
