// Charts of the task itself, which are the same whatever the models.
import type { Predictability } from "@stratacast/core";
import { count, counted, fixed, listed, printable } from "../format.js";
import { ACCENT, type Chart, FILL, HEIGHT, INK, MUTED } from "./chart.js";
import { type Layer, lineChart } from "./lines.js";

export function histogramChart({ histogram, noiseFloor, shuffledP, p }: Predictability): Chart[] {
  if (p === null) return [];
  const bins = histogram.map((instances, bin) => ({
    from: bin / histogram.length,
    to: (bin + 1) / histogram.length,
    instances,
  }));
  const levels = [
    { label: "white noise", value: noiseFloor, dash: [2, 3] },
    { label: "shuffled pairs", value: shuffledP, dash: [6, 3] },
    { label: "mean", value: p, dash: [] },
  ].filter(({ value }) => value !== null);
  const x = { type: "quantitative", title: "P", scale: { domain: [0, 1] as number[] }, axis: { grid: false } } as const;
  const layer: Layer[] = [
    {
      data: { values: bins },
      mark: { type: "rect", fill: FILL, xOffset: 0.5, x2Offset: -0.5 },
      encoding: {
        x: { ...x, field: "from" },
        x2: { field: "to" },
        y: { field: "instances", type: "quantitative", title: "Instances" },
        y2: { datum: 0 },
        tooltip: [{ field: "from" }, { field: "to" }, { field: "instances", format: "," }],
      },
    },
    // Each label has a line of its own above the plot, since the three levels are often close.
    ...levels.map(({ label, value, dash }, index): Layer => {
      const top = -14 * (levels.length - index);
      return {
        data: { values: [{ value, text: `${label} ${fixed(value, 2)}` }] },
        encoding: { x: { ...x, field: "value" }, y: { value: top } },
        layer: [
          { mark: { type: "rule", stroke: MUTED, strokeDash: dash }, encoding: { y2: { value: HEIGHT - 42 } } },
          {
            mark: {
              type: "text",
              fill: INK,
              baseline: "top",
              align: (value ?? 0) > 0.7 ? "right" : "left",
              dx: (value ?? 0) > 0.7 ? -4 : 4,
            },
            encoding: { text: { field: "text" } },
          },
        ],
      };
    }),
  ];
  const note =
    "How many instances have each P. Only what lies above the P of white noise and of shuffled pairs is evidence of predictability.";
  return [{ title: "Histogram of P", note, spec: { height: HEIGHT - 42, layer } }];
}

export function driftChart({ drift, p }: Predictability): Chart[] {
  if (p === null || !drift.from.length) return [];
  const ends = [drift.from[0], drift.from[drift.from.length - 1]];
  const shifts = drift.shifts.map((shift) => ({ ...shift, channel: printable(shift.channel) }));
  const flags: Layer = {
    data: { values: shifts },
    mark: { type: "point", shape: "diamond", filled: true, size: 70, opacity: 1, color: ACCENT },
    encoding: {
      x: { field: "position", type: "quantitative" },
      y: { field: "p", type: "quantitative" },
      tooltip: [
        { field: "channel", title: "Shift in" },
        { field: "origin", title: "From row" },
        { field: "windows", title: "Windows" },
        { field: "p", title: "P", format: ".3f" },
        { field: "trainingP", title: "P in training", format: ".3f" },
      ],
    },
  };
  const spec = lineChart({
    x: { title: "Test window", whole: true },
    y: { title: "P", domain: [0, 1] },
    guides: [
      { label: "Mean P in training", x: ends, y: [drift.trainingP, drift.trainingP], dashed: true },
      { label: "Mean P", x: drift.from, y: drift.p, strong: true },
    ],
    under: shifts.length ? [flags] : [],
  });
  const longest =
    drift.shiftCount > shifts.length
      ? `the longest ${shifts.length} of ${count(drift.shiftCount)} shifts`
      : counted(shifts.length, "shift");
  const channels = listed([...new Set(shifts.map((shift) => shift.channel))]);
  const flagged = shifts.length
    ? `Diamonds: ${longest}, where one channel's P left its training range (${channels}).`
    : "No shift was flagged.";
  const note =
    drift.trainingP === null
      ? "Mean P through the test period. The training rows are too few to flag shifts."
      : `Mean P through the test period; dashed, its mean in training. ${flagged}`;
  return [{ title: "Drift of P", note, spec }];
}
