import type { ScoredRecord } from "@stratacast/core";
import type { TaskBoard } from "../board/types.js";
import type { Chart } from "./chart.js";
import { lineChart, meanCurves } from "./lines.js";

export function csiByLeadChart(task: TaskBoard, { frames }: ScoredRecord): Chart[] {
  if (!frames || frames.csiByLead.length < 2) return [];
  const spec = lineChart({
    x: { title: "Frames ahead", whole: true },
    y: { title: "CSI", zero: true },
    at: frames.csiByLead.map((_, lead) => lead + 1),
    curves: meanCurves(task, (run) => run.frames?.csiByLead ?? []),
  });
  return [{ title: "CSI by lead", note: "The mean over the thresholds. Higher is better.", spec }];
}
