import type { TaskBoard } from "../board/types.js";
import { sortBy } from "../collections.js";
import { explanationsOf, type ModelExplanation } from "../content/track-tables.js";
import { printable } from "../format.js";
import { ACCENT, type Chart, FILL, HEIGHT, INK } from "./chart.js";

const MOST_VARIABLES = 20;
const ROW_HEIGHT = 20;

const TOOLTIP = [
  { field: "mean", title: "Mean" },
  { field: "p10", title: "10th percentile" },
  { field: "p90", title: "90th percentile" },
];

function rowsOf({ mean, p10, p90 }: ModelExplanation) {
  return mean.map((value, at) => ({ at, mean: value, p10: p10[at], p90: p90[at] }));
}

function variablesChart(explanation: ModelExplanation, labels: readonly string[]): Chart {
  const values = sortBy(rowsOf(explanation), ({ mean }) => [-mean])
    .slice(0, MOST_VARIABLES)
    .map((row) => ({ ...row, variable: printable(labels[row.at]) }));
  const x = (field: string) => ({ field, type: "quantitative", title: null }) as const;
  const cut = labels.length > values.length ? ` These are the largest ${values.length} of ${labels.length}.` : "";
  return {
    title: explanation.title,
    note: `${explanation.note} A bar is the mean, and its line runs from the 10th to the 90th percentile.${cut}`,
    spec: {
      height: ROW_HEIGHT * values.length,
      data: { values },
      encoding: { y: { field: "variable", type: "nominal", sort: null, title: null }, tooltip: TOOLTIP },
      layer: [
        { mark: { type: "bar", fill: ACCENT }, encoding: { x: x("mean") } },
        { mark: { type: "rule", stroke: INK }, encoding: { x: x("p10"), x2: { field: "p90" } } },
      ],
    },
  };
}

function profileChart(explanation: ModelExplanation, { lookback, horizon }: TaskBoard["record"]): Chart {
  const { title, note, shape, pooled } = explanation;
  const overWindow = shape.at(-1) === lookback + horizon;
  const values = rowsOf(explanation).map((row) => ({ ...row, at: row.at * pooled - (overWindow ? lookback : 0) }));
  const y = (field: string) => ({ field, type: "quantitative", title: null }) as const;
  const xTitle = overWindow
    ? "Steps from the first that is forecast"
    : `Position on the last axis of [${shape.join(", ")}]`;
  return {
    title,
    note: `${note} The line is the mean, and the band runs from the 10th to the 90th percentile.`,
    spec: {
      height: HEIGHT,
      data: { values },
      encoding: {
        x: {
          field: "at",
          type: "quantitative",
          title: xTitle,
          scale: { nice: false },
          axis: { grid: false, tickMinStep: 1 },
        },
        tooltip: TOOLTIP,
      },
      layer: [
        { mark: { type: "area", fill: FILL, opacity: 0.6 }, encoding: { y: y("p10"), y2: { field: "p90" } } },
        { mark: { type: "line", stroke: ACCENT, strokeWidth: 1.75 }, encoding: { y: y("mean") } },
      ],
    },
  };
}

/** A chart for each array of `explain` that has more than one position. */
export function explanationCharts(task: TaskBoard): Chart[] {
  return explanationsOf(task)
    .filter(({ mean }) => mean.length > 1)
    .map((one) => (one.labels ? variablesChart(one, one.labels) : profileChart(one, task.record)));
}
