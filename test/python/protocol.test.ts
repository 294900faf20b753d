// A Python model is given what a TypeScript plugin is given, and is scored and checked in the same way.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkPlugin } from "@stratacast/conformance";
import { bench, forecast, planBench } from "@stratacast/harness";
import { describe, expect, test } from "vitest";
import { hourlyCsv, project, wave } from "../support/project.js";
import { hasPython, modelFile, PYTHON, PYTHON_PACKAGE } from "../support/python.js";

const WINDOW = { data: "data.csv", lookback: 24, horizons: [12] };
const gappy = (row: number) => wave(row).map((value, channel) => ((row + channel) % 17 === 3 ? Number.NaN : value));

const COMPLETE = `import numpy as np
from stratacast import *

class Model:
    def __init__(self, options, task, context):
        assert type(options["weight"]) is float
        self.task, self.context = task, context

    def fit(self, train, validation):
        self.level = np.mean([batch.target.mean() for batch in train.batches(16, self.context.random)], dtype=float)
        self.drawn = np.float32(np.random.normal())

    def predict(self, batch):
        noise = [self.context.fork(*window).normal() for window in zip(batch.series, batch.origins)]
        point = np.repeat(batch.history[:, -1:], self.task.horizon, 1) + np.reshape(noise, (-1, 1, 1))
        point += self.level + self.drawn
        if batch.covariates:
            assert batch.covariates.known.shape[2] == len(self.task.covariates.known)
            point += sum(x.reshape(len(x), -1).sum(1) for x in vars(batch.covariates).values())[:, None, None] / 100
        return Forecast(point, self.task.quantiles and point[..., None] + self.task.quantiles, batch.history)

    def observe(self, released):
        self.level += released.target.mean()

    def explain(self, batch):
        return {"last": Explanation(batch.history[:, -1], [str(c) for c in range(self.task.channels)])}

    def save(self):
        return ModelState({"drawn": self.drawn}, {"level": self.level})

    def load(self, state):
        self.drawn, self.level = state.arrays["drawn"], np.float64(state.meta["level"])

flags = dict.fromkeys(["quantiles", "covariates", "imputation", "online", "stochastic"], True)
options = {"weight": {"type": "number", "default": 1.0}}
plugin = Plugin(name="complete", protocol=1, create=Model, capabilities=flags, options=options)
`;

describe.skipIf(!hasPython("The tests of Python models"))("a Python model", () => {
  test("has a package that agrees with the shared vectors", () => {
    const argv = ["-m", "unittest", "discover", "-s", "test"];
    const { status, stderr } = spawnSync(PYTHON, argv, { cwd: PYTHON_PACKAGE, encoding: "utf8" });
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/Ran [1-9]/);
  });

  test("that repeats the last value scores exactly as naive, under the audit", async () => {
    const cwd = project({ "data.csv": hourlyCsv(400, gappy) });
    const plugins = [`${PYTHON_PACKAGE}/examples/last_value.py`, "naive"];
    const [python, naive] = await bench({ plugins, ...WINDOW, jobs: 1 }, { cwd });
    for (const part of ["metrics", "strata", "priorStrata", "blocks"]) expect(python[part]).toEqual(naive[part]);
    expect(python).toMatchObject({ status: "ok", audit: { status: "passed" } });
    expect(python.validation).toBeUndefined();
  });

  test("is fitted on the very numbers that a TypeScript plugin gets, and reports to its record", async () => {
    const methods = `
    def fit(self, train, validation):
        batch, (segment,) = validation.batch([5, 0]), train.segments
        arrays = batch.history, batch.mask, batch.target, batch.target_mask, batch.calendar.future, batch.origins
        self.seen = [len(train), segment.first_row, *(x.ravel() for x in (*arrays, segment.values))]
        self.context.progress(epoch=np.int64(1), train_loss=float("nan"), validation_loss=np.float32(0.5))
        self.context.warn("Mind the gaps.")
    def summary(self):
        return {"parameters": np.int64(3), "seen": self.seen}`;
    let seen: unknown;
    const twin = {
      name: "twin",
      protocol: 1,
      create: () => ({
        fit({ count, segments: [segment] }, validation) {
          const { history, mask, target, targetMask, calendar, origins } = validation.batch([5, 0]);
          const arrays = [history, mask, target, targetMask, calendar.future, { data: origins }, segment.values];
          seen = JSON.parse(JSON.stringify([count, segment.firstRow, ...arrays.map(({ data }) => [...data])]));
        },
        predict: () => Promise.reject(new Error("Only its fit matters.")),
      }),
    };
    const cwd = project({ "data.csv": hourlyCsv(300, gappy), "model.py": modelFile("model", "pass", { methods }) });
    const reports = [];
    const log = { progress: (_, progress) => reports.push(progress) };
    const [record] = await bench({ plugins: ["./model.py", twin], ...WINDOW }, { cwd, log });
    expect(record.details).toEqual({ seen });
    expect(record.parameters).toBe(3);
    expect(record.warnings).toContain("Mind the gaps.");
    expect(reports).toContainEqual({ epoch: 1, validationLoss: 0.5 });
  });

  test("with every capability passes every check", async () => {
    const results = await checkPlugin("./complete.py", { cwd: project({ "complete.py": COMPLETE }) });
    expect(results.filter(({ status }) => status !== "passed")).toEqual([]);
    expect(results.map(({ name }) => name)).toEqual(expect.arrayContaining(["quantiles", "online", "covariates"]));
  });

  test("that reads its batch fails the check and the audit, and is skipped where it says so", async () => {
    const fields = `skip=lambda options, task: "Too far." if task.horizon == 13 else None`;
    const model = modelFile("peek", "batch.history[:] += batch.history.mean(0)", { fields });
    const cwd = project({ "data.csv": hourlyCsv(300), "peek.py": model });
    expect(await checkPlugin("./peek.py", { cwd, only: ["other-windows"] })).toMatchObject([{ status: "failed" }]);
    expect(await bench({ plugins: ["./peek.py"], ...WINDOW, horizons: [12, 13], jobs: 1 }, { cwd })).toMatchObject([
      { status: "failed", error: expect.stringContaining("look-ahead audit") },
      { status: "skipped", error: "Too far." },
    ]);
  });

  test("is saved, and forecasts the same in a new process", async () => {
    const cwd = project({ "data.csv": hourlyCsv(200), "complete.py": COMPLETE });
    const request = { source: { data: "data.csv" }, plugin: "./complete.py" };
    const { csv } = await forecast({ ...request, horizon: 4, lookback: 24, save: "fitted" }, { cwd });
    expect(csv).toMatch(/^time,load,price,load_q0.1/);
    expect(await forecast({ ...request, model: "fitted" }, { cwd })).toEqual({ csv });
  });

  test("is run again once its file, or any code that it imports, has been edited", async () => {
    const top = `import sys; sys.path.append("elsewhere"); import far\n`;
    const files = { "model.py": top + modelFile("model", "import near"), "near.py": "", "elsewhere/far.py": "" };
    const cwd = project({ "data.csv": hourlyCsv(300), ...files });
    const request = { plugins: ["./model.py"], ...WINDOW, out: "out" };
    const isFinished = async () => (await planBench(request, { cwd }))[0].finished;
    await bench(request, { cwd });
    for (const [name, text] of Object.entries(files)) {
      writeFileSync(join(cwd, name), `${text}\nedited = True\n`);
      expect(await isFinished(), name).toBe(false);
      writeFileSync(join(cwd, name), text);
    }
    expect(await isFinished()).toBe(true);
  });
});
