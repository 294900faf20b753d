// A forecast is a function of the seed, the training data and its own window, and of nothing else.
import { isDeepStrictEqual } from "node:util";
import { expectSame, range, windowOf } from "../compare.js";
import { WATCHED } from "../fits.js";
import { Failure } from "../outcomes.js";
import type { Check } from "./check.js";

export const shapes: Check = {
  name: "shapes",
  promise: "it fits, and forecasts finite values of the right shape",
  advice:
    "predict must return { point: { data: Float32Array, shape: [windows, task.horizon, task.channels] } }, with the " +
    "number of windows taken from history.shape[0]. If the task is too small for the default options, give the " +
    "plugin testOptions; if it cannot run such a task at all, return the reason from skip(options, task).",
  async run(fits) {
    const { model } = await fits.attemptMain();
    await model.forecast(range(0, 5));
  },
};

export const sameSeed: Check = {
  name: "same-seed",
  promise: "the same seed gives the same forecasts",
  advice:
    "Draw every random number from context.random, never from Math.random or the clock, and keep no state in the " +
    "module: all of it belongs to the forecaster that create returns.",
  async run(fits) {
    const [{ first }, second] = [await fits.main(), await fits.second()];
    expectSame(first, second.first, "Two fits with one seed gave different forecasts", 1e-6);
  },
};

export const earlierCalls: Check = {
  name: "earlier-calls",
  promise: "a forecast does not depend on earlier calls",
  advice:
    "predict must change no state: what it remembers stretches the lookback. Learn in fit or observe, reset hidden " +
    "states for each window, and draw a window's noise from context.random.fork(series, origin).",
  async run(fits) {
    const { model, first } = await fits.main();
    for (const id of range(0, WATCHED)) await model.forecast([id]);
    expectSame(first, await model.forecast([WATCHED]), "A window's forecast changed once earlier windows were seen");
    await model.forecast(range(WATCHED + 1, 4));
    expectSame(first, await model.forecast([WATCHED]), "A window's forecast changed once later windows were seen");
  },
};

export const otherWindows: Check = {
  name: "other-windows",
  promise: "a forecast does not depend on the other windows of its batch",
  advice:
    "Later windows hold the answers to earlier ones, so compute nothing across the first axis in predict: use " +
    "stored statistics for batch normalisation, and choose periods or experts per window. Draw a window's noise " +
    "from context.random.fork(series, origin), not by its place in the batch.",
  async run(fits) {
    const { model } = await fits.main();
    const ids = range(WATCHED, 7);
    const together = await model.forecast(ids);
    for (const place of [0, 3, 6]) {
      const amongCopies = windowOf(await model.forecast(ids.map(() => ids[place])), 1);
      expectSame(
        windowOf(together, place),
        amongCopies,
        "A window's forecast changed with its neighbours in the batch",
      );
    }
  },
};

export const batchSize: Check = {
  name: "batch-size",
  promise: "a forecast does not depend on the size of its batch",
  advice:
    "Read the number of windows from history.shape[0] on every call, forecast all of them, the last partial chunk " +
    "too, and scale nothing by their number.",
  async run(fits) {
    const { model } = await fits.main();
    const alone = await model.forecast([WATCHED]);
    // 33 is one more than the usual chunk, and 3 is the number of channels, which a wrong broadcast may rely on.
    for (const size of [3, 33]) {
      const copies = await model.forecast(new Array(size).fill(WATCHED));
      for (const place of [0, size - 1]) {
        expectSame(alone, windowOf(copies, place), `A window got one forecast alone and another in a batch of ${size}`);
      }
    }
  },
};

export const inputsUnchanged: Check = {
  name: "inputs-unchanged",
  promise: "it does not change the arrays that it is given",
  advice: "Copy before you normalise or sort in place: data.slice(). A subarray is a view, not a copy.",
  async run(fits) {
    const { model, changedItsRows } = await fits.main();
    if (changedItsRows) throw new Failure("fit changed the values of a segment, from which its batches are cut.");
    const [given, original] = [0, 1].map(() => model.data.test.input(range(0, 3)));
    await model.predict(given);
    const names = Object.keys(original) as (keyof typeof original)[];
    const changed = names.filter((name) => !isDeepStrictEqual(given[name], original[name]));
    if (changed.length > 0) throw new Failure(`predict changed ${changed.join(" and ")}.`);
  },
};
