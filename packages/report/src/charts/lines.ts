import type { ScoredRecord } from "@stratacast/core";
import type { TopLevelSpec } from "vega-lite";
import { allEntries } from "../board/entries.js";
import type { TaskBoard } from "../board/types.js";
import { meanOf } from "../collections.js";
import { type Figure, printable } from "../format.js";
import { CHOSEN, HEIGHT, INK, MODEL_COLOUR, MODEL_DASH, MODEL_SHAPE, MUTED, rounded } from "./chart.js";

export type Layer = Extract<TopLevelSpec, { layer: unknown }>["layer"][number];

export interface Curve {
  readonly model: string;
  readonly y: readonly Figure[];
}

/** A labelled line that is no model's, such as MSE_lb or the truth. */
export interface Guide {
  readonly label: string;
  readonly x: readonly number[];
  readonly y: readonly Figure[];
  /** Drawn in ink, to stand out from the models. */
  readonly strong?: boolean;
  readonly dashed?: boolean;
}

interface Axis {
  readonly title: string;
  readonly domain?: [number, number];
  readonly zero?: boolean;
  /** It counts steps or windows. */
  readonly whole?: boolean;
}

export interface Lines {
  readonly x: Axis;
  readonly y: Axis;
  /** Where the values of every curve lie along x. */
  readonly at?: readonly number[];
  readonly curves?: readonly Curve[];
  readonly guides?: readonly Guide[];
  /** Drawn first, under the lines. */
  readonly under?: readonly Layer[];
}

/** Every scored model's curve, averaged over its seeds. */
export function meanCurves(task: TaskBoard, curveOf: (run: ScoredRecord) => readonly Figure[]): Curve[] {
  return allEntries(task)
    .filter(({ runs }) => runs.length)
    .map(({ model, runs }) => ({
      model,
      y: curveOf(runs[0]).map((_, index) => meanOf(runs, (run) => curveOf(run)[index])),
    }));
}

const position = (field: string, { title, domain, zero = false, whole }: Axis) =>
  ({
    field,
    type: "quantitative",
    title,
    scale: { zero, nice: field === "y", ...(domain && { domain }) },
    axis: { grid: field === "y", ...(whole && { tickMinStep: 1, format: ",d" }) },
  }) as const;

const MOST_MARKERS = 12;

/** The chosen models' curves over their guides. */
export function lineChart({ x, y, at = [], curves = [], guides = [], under = [] }: Lines): TopLevelSpec {
  const axes = { x: position("x", x), y: position("y", y) };
  const tooltip = (name: string) => [
    { field: name, title: "Line" },
    { field: "x", title: x.title },
    { field: "y", title: y.title },
  ];
  const guideLayers = guides.map(
    (guide): Layer => ({
      data: { values: [{ x: guide.x.map(rounded), y: guide.y.map(rounded), label: guide.label }] },
      transform: [{ flatten: ["x", "y"] }],
      mark: {
        type: "line",
        stroke: guide.strong ? INK : MUTED,
        strokeWidth: guide.strong ? 2.25 : 1.25,
        strokeDash: guide.dashed ? [4, 3] : [],
      },
      encoding: { ...axes, tooltip: tooltip("label") },
    }),
  );
  const every = Math.ceil(at.length / MOST_MARKERS);
  const modelLayers: Layer = {
    data: { values: curves.map((curve) => ({ model: printable(curve.model), y: curve.y.map(rounded) })) },
    transform: [
      CHOSEN,
      { calculate: `[${at.map(rounded)}]`, as: "x" },
      { calculate: `sequence(${at.length})`, as: "index" },
      { flatten: ["x", "y", "index"] },
    ],
    encoding: { ...axes, color: MODEL_COLOUR },
    layer: [
      { mark: { type: "line", strokeWidth: 1.75 }, encoding: { strokeDash: MODEL_DASH } },
      {
        mark: { type: "point", filled: true, size: 42 },
        encoding: {
          shape: MODEL_SHAPE,
          // Every point answers the pointer, but only some are drawn, staggered between models.
          opacity: {
            condition: { test: `(datum.index + indexof(shown, datum.model)) % ${every} == 0`, value: 1 },
            value: 0,
          },
          tooltip: tooltip("model"),
        },
      },
    ],
  };
  return { height: HEIGHT, layer: [...under, ...guideLayers, ...(curves.length ? [modelLayers] : [])] };
}
