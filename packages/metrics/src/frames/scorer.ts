import type { EventScores, FrameScores } from "@stratacast/core";
import { mean } from "simple-statistics";
import { type Contingency, countEvents, emptyContingency, eventScores, maxPool } from "./contingency.js";
import { Similarity } from "./ssim.js";

export interface FrameTask {
  readonly height: number;
  readonly width: number;
  readonly horizon: number;
  /** original = scaled * deviation + mean */
  readonly mean: number;
  readonly deviation: number;
  /** In original units. */
  readonly thresholds: readonly number[];
}

function meanScores(all: readonly EventScores[]): EventScores {
  const of = (name: keyof EventScores): number => mean(all.map((scores) => scores[name]));
  return { csi: of("csi"), hss: of("hss"), pod: of("pod"), far: of("far") };
}

/** Scores frames as nowcasting does: by the pixels that reach each threshold, and by structural similarity. */
export class FrameScorer {
  /** Scaled, and rounded as forecasts are, so that a forecast of exactly a threshold reaches it. */
  private readonly levels: Float32Array;
  /** [thresholds][leads] */
  private readonly counts: Contingency[][];
  private readonly pools: { readonly size: number; readonly counts: Contingency[] }[];
  private readonly similarity: Similarity;

  constructor(private readonly task: FrameTask) {
    const { thresholds, horizon } = task;
    this.levels = Float32Array.from(thresholds, (threshold) => (threshold - task.mean) / task.deviation);
    this.counts = thresholds.map(() => Array.from({ length: horizon }, emptyContingency));
    this.pools = [4, 16].map((size) => ({ size, counts: thresholds.map(emptyContingency) }));
    this.similarity = new Similarity(task.height, task.width);
  }

  /** One window: [horizon, pixels] twice, scaled, with NaN where the truth is absent. Both are clipped to the scale. */
  add(truths: ArrayLike<number>, forecasts: ArrayLike<number>): void {
    const { height, width, horizon } = this.task;
    const [truth, forecast] = [new Float32Array(height * width), new Float32Array(height * width)];
    for (let lead = 0; lead < horizon; lead++) {
      for (let at = 0; at < truth.length; at++) {
        truth[at] = Math.min(Math.max(truths[lead * truth.length + at], 0), 1);
        forecast[at] = Math.min(Math.max(forecasts[lead * truth.length + at], 0), 1);
      }
      for (const [index, level] of this.levels.entries()) countEvents(this.counts[index][lead], truth, forecast, level);
      for (const { size, counts } of this.pools) {
        const [seen, said] = [truth, forecast].map((frame) => maxPool(frame, truth, width, size));
        for (const [index, level] of this.levels.entries()) countEvents(counts[index], seen, said, level);
      }
      this.similarity.add(truth, forecast);
    }
  }

  finish(): Omit<FrameScores, "samples"> {
    const { task } = this;
    const scores = this.counts.map((leads) => leads.map(eventScores));
    const thresholds = task.thresholds.map((threshold, index) => ({ threshold, ...meanScores(scores[index]) }));
    const [csiPool4, csiPool16] = this.pools.map(({ size, counts }) =>
      size > Math.min(task.height, task.width) ? null : meanScores(counts.map(eventScores)).csi,
    );
    return {
      ...meanScores(thresholds),
      csiPool4,
      csiPool16,
      ssim: this.similarity.mean(),
      range: [task.mean, task.mean + task.deviation],
      thresholds,
      csiByLead: scores[0].map((_, lead) => mean(scores.map((leads) => leads[lead].csi))),
    };
  }
}
