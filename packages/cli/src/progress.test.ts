import { expect, it } from "vitest";
import { runProgress } from "./progress.js";

const jobOf = (plugin: string) => ({ run: { plugin, dataset: "d", lookback: 8, horizon: 4, seed: 0 } });

function watch(isTerminal: boolean, ...jobs) {
  const screen = { isTerminal, now: 0, lines: [], status: [] };
  const log = runProgress({
    isTerminal,
    seconds: () => screen.now,
    note: (line) => screen.lines.push(line),
    showStatus: (lines) => void Object.assign(screen, { status: lines }),
  });
  log.planned(jobs);
  for (const job of jobs) log.started(job);
  return { screen, log };
}

it("writes a plain line now and then, with the epoch and the time left", () => {
  const job = jobOf("net");
  const { screen, log } = watch(false, job);
  for (let epoch = 1; epoch <= 12; epoch++) {
    screen.now = 2 * epoch;
    log.progress(job, { epoch, epochs: 20, validationLoss: 1 / epoch });
  }
  log.finished(job, { status: "ok", metrics: { mse: 0.5 } });
  expect(screen.lines).toEqual([
    "[1/1] net on d 8→4: epoch 5/20, validation 0.2000, up to 30 s left",
    "[1/1] net on d 8→4: epoch 10/20, validation 0.1000, up to 20 s left",
    "[1/1] net on d 8→4: MSE 0.5000 in 24 s",
  ]);
  expect(screen.status).toEqual([]);
});

it("keeps a live line on a terminal for each run that has not ended", () => {
  const [first, second] = [jobOf("a"), jobOf("b")];
  const { screen, log } = watch(true, first, second);
  screen.now = 1;
  log.progress(second, { stage: "test", fraction: 0.25 });
  expect(screen.status).toEqual(["[1/2] a on d 8→4: starting", "[2/2] b on d 8→4: test, 25%"]);
  log.finished(first, { status: "failed", error: "In fit: boom" });
  expect(screen).toMatchObject({
    lines: ["[1/2] a on d 8→4: failed. In fit: boom"],
    status: [expect.stringContaining("b on d")],
  });
});
