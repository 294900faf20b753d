import type { LabelledBatch, OnlineSummary } from "@stratacast/core";
import type { Pass } from "../run/passes.js";

export interface Learner {
  readonly horizon: number;
  readonly releaseEvery: number;
  /** Test windows with their targets, less any hidden value. */
  labelled(ids: Int32Array): LabelledBatch;
  observe(released: LabelledBatch): Promise<void>;
}

/**
 * A pass that releases targets as it goes. The history of window t ends on the last row of the target of window
 * t - horizon, so that is the newest window that may be released before t is forecast.
 */
export function onlinePass(pass: Pass, learner: Learner): { readonly pass: Pass; summary(): OnlineSummary } {
  const { horizon, releaseEvery } = learner;
  const summary = { releases: 0, windows: 0, observeSeconds: 0 };
  // No batch may straddle a release, or the batch size would change the score.
  let batchSize = Math.min(pass.batchSize, releaseEvery);
  while (releaseEvery % batchSize !== 0) batchSize--;

  const updateBefore: Pass["updateBefore"] = (next) => {
    const due = next - horizon + 1 - summary.windows;
    if (next % releaseEvery !== 0 || due <= 0) return undefined;
    return async () => {
      const released = learner.labelled(Int32Array.from({ length: due }, (_, i) => summary.windows + i));
      const start = pass.seconds();
      await learner.observe(released);
      summary.observeSeconds += pass.seconds() - start;
      summary.windows += due;
      summary.releases++;
    };
  };
  return { pass: { ...pass, batchSize, updateBefore }, summary: () => ({ ...summary }) };
}
