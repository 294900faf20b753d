// The scores of the grid track.
import type { FrameScores } from "@stratacast/core";
import type { Entry, TaskBoard } from "../board/types.js";
import { meanOf, sortBy } from "../collections.js";
import { type Figure, fixed } from "../format.js";
import { type Measure, measureColumn } from "./scores.js";
import { taskWarnings } from "./sentences.js";
import { MODEL_COLUMN, type Table, tabulate } from "./table.js";

const measure = (name: string, label: string, of: (scores: FrameScores) => Figure | undefined): Measure => ({
  name,
  label,
  format: (value) => fixed(value, 4),
  of: ({ frames }) => frames && of(frames),
});

export const FRAME_SCORES: readonly Measure[] = [
  measure("csi", "CSI", ({ csi }) => csi),
  measure("csi_pool_4", "Pool 4", ({ csiPool4 }) => csiPool4),
  measure("csi_pool_16", "Pool 16", ({ csiPool16 }) => csiPool16),
  measure("hss", "HSS", ({ hss }) => hss),
  measure("pod", "POD", ({ pod }) => pod),
  measure("far", "FAR", ({ far }) => far),
  measure("ssim", "SSIM", ({ ssim }) => ssim),
];

/** The models that were scored on frames, by falling CSI, with papers' settings last. */
export function byCsi(task: TaskBoard): Entry[] {
  return sortBy(
    [...task.ranked, ...task.papers].filter(({ runs }) => runs[0]?.frames),
    ({ record, runs }) => [Number(record.configuration === "paper"), -(meanOf(runs, (run) => run.frames?.csi) ?? 0)],
  );
}

export function frameTables(task: TaskBoard): Table[] {
  const levels = task.scored?.frames?.thresholds.map(({ threshold }) => threshold) ?? [];
  const perThreshold = levels.map((level, at) => measure("", `≥ ${level}`, ({ thresholds }) => thresholds[at]?.csi));
  const table = (title: string, note: string, measures: readonly Measure[]): Table[] =>
    tabulate<Entry>({ title, note }, [MODEL_COLUMN, ...measures.map(measureColumn)], byCsi(task));
  return [
    ...table(
      "Nowcasting scores",
      [
        "By mean CSI; MSE favours a blurred forecast. Pool: CSI of block maxima. Higher is better, except for FAR.",
        // How little the data can show belongs beside the figures, not folded away with the protocol.
        ...taskWarnings(task),
      ].join(" "),
      FRAME_SCORES,
    ),
    ...table("CSI by threshold", "Thresholds are in original units.", perThreshold),
  ];
}
