import type { ScoredRecord } from "@stratacast/core";
import type { TaskBoard } from "../board/types.js";
import type { Chart } from "./chart.js";
import { driftChart, histogramChart } from "./difficulty.js";
import {
  channelChart,
  errorByPChart,
  errorByStepChart,
  errorByTimeChart,
  lurChart,
  sampleCharts,
  skillByStratumChart,
} from "./errors.js";
import { explanationCharts } from "./explanations.js";
import { csiByLeadChart } from "./frames.js";
import { costChart, taskWinsChart } from "./standings.js";

export interface Panel {
  readonly title: string;
  /** Its charts show the models that the reader chooses. */
  readonly chooser?: boolean;
  /** None, where a task has nothing to show here. `scored` is any of its records. */
  charts(task: TaskBoard, scored: ScoredRecord): Chart[];
}

/** The chart panels of each task, in order. To add one, list it here. */
export const PANELS: readonly Panel[] = [
  {
    title: "How predictable is this task?",
    charts: (_, { predictability }) => [...histogramChart(predictability), ...driftChart(predictability)],
  },
  {
    title: "Where do the models differ?",
    chooser: true,
    charts: (task, scored) =>
      [
        skillByStratumChart,
        errorByPChart,
        lurChart,
        csiByLeadChart,
        errorByStepChart,
        errorByTimeChart,
        channelChart,
        sampleCharts,
      ].flatMap((chart) => chart(task, scored)),
  },
  { title: "What do the models look at?", charts: explanationCharts },
  { title: "Who wins, and at what cost?", charts: (task) => [...taskWinsChart(task), ...costChart(task)] },
];
