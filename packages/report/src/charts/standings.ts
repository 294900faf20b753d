// Charts of every ranked model at once. Each model is a labelled row, so they stay legible however many there are.
import type { Summary, TaskBoard } from "../board/types.js";
import { meanOf } from "../collections.js";
import { FIT_TIME, skillOf } from "../content/scores.js";
import { percent, printable } from "../format.js";
import { ACCENT, type Chart, HEIGHT, INK, MUTED, rounded } from "./chart.js";
import type { Layer } from "./lines.js";

const CELL = 26;
const LEAST_SECONDS = 0.01;

/** `wins` holds the share of contests that each model won against each opponent. */
function winsChart(
  models: readonly string[],
  wins: (model: string, opponent: string) => number | undefined,
  note: string,
): Chart[] {
  if (models.length < 2) return [];
  // Columns carry the numbers of the rows, as long names cannot be read on their sides.
  const rows = models.map((model, index) => `${printable(model)} (${index + 1})`);
  const values = models.flatMap((model, row) =>
    models.flatMap((opponent, column) => {
      const share = wins(model, opponent);
      return share === undefined ? [] : [[row, column + 1, rounded(share)]];
    }),
  );
  const names = models.map((model, index) => ({ index, name: printable(model), label: rows[index] }));
  const find = (lookup: string, as: string[]) => ({
    lookup,
    from: { data: { values: names }, key: "index", fields: ["name", "label"] },
    as,
  });
  const spec: Chart["spec"] = {
    height: CELL * models.length,
    data: {
      values: [
        {
          row: values.map(([row]) => row),
          column: values.map(([, column]) => column),
          share: values.map(([, , share]) => share),
        },
      ],
    },
    transform: [
      { flatten: ["row", "column", "share"] },
      { calculate: "datum.column - 1", as: "other" },
      find("row", ["model", "label"]),
      find("other", ["opponent", "opponentLabel"]),
    ],
    encoding: {
      x: {
        field: "column",
        type: "ordinal",
        title: "Opponent",
        axis: { orient: "top", labelAngle: 0, domain: false, ticks: false },
      },
      y: {
        field: "label",
        type: "nominal",
        title: null,
        scale: { domain: rows },
        axis: { labelLimit: 220, domain: false, ticks: false },
      },
      tooltip: [{ field: "model" }, { field: "opponent" }, { field: "share", title: "wins", format: ".0%" }],
    },
    layer: [
      {
        mark: { type: "rect", fill: ACCENT, stroke: "var(--page)", strokeWidth: 2 },
        encoding: {
          fillOpacity: {
            field: "share",
            type: "quantitative",
            scale: { domain: [0, 1], range: [0.03, 0.5] },
            legend: null,
          },
        },
      },
      {
        transform: [{ calculate: "round(100 * datum.share)", as: "text" }],
        mark: { type: "text", fill: INK },
        encoding: { text: { field: "text" } },
      },
    ],
  };
  return [{ title: "Pairwise wins", note, spec, wide: models.length > 10, leastWidth: 150 + CELL * models.length }];
}

export function summaryWinsChart({ standings, pairwise }: Summary): Chart[] {
  const shares = new Map(
    pairwise.map(({ model, opponent, winRate }) => [JSON.stringify([model, opponent]), winRate.value]),
  );
  return winsChart(
    standings.filter(({ missing }) => !missing.length).map(({ model }) => model),
    (model, opponent) => shares.get(JSON.stringify([model, opponent])),
    "The percentage of tasks on which the row's model has the lower MSE. A tie counts half.",
  );
}

export function taskWinsChart({ ranked }: TaskBoard): Chart[] {
  const blocks = ranked[0]?.runs[0].blocks.values.flatMap((values, block) => (values ? [block] : [])) ?? [];
  const errors = new Map(
    ranked.map(({ model, runs }) => [
      model,
      blocks.map((block) => meanOf(runs, (run) => run.blocks.squaredError[block]) ?? 0),
    ]),
  );
  const wins = (model: string, opponent: string): number | undefined => {
    const [own, other] = [errors.get(model), errors.get(opponent)];
    if (model === opponent || !own || !other) return undefined;
    return own.reduce((sum, error, block) => sum + (1 + Math.sign(other[block] - error)) / 2, 0) / own.length;
  };
  const note = `The percentage of the ${blocks.length} blocks of the test period in which the row's model has the lower MSE. A tie counts half.`;
  return blocks.length < 2 ? [] : winsChart([...errors.keys()], wins, note);
}

export function costChart({ ranked }: TaskBoard): Chart[] {
  if (ranked.length < 2) return [];
  const points = ranked.map((entry) => ({
    model: printable(entry.model),
    mse: rounded(entry.mse) ?? 0,
    seconds: rounded(Math.max(LEAST_SECONDS, meanOf(entry.runs, FIT_TIME.of) ?? 0)) ?? 0,
    skill: percent(skillOf(entry)),
  }));
  const values = points.map((point) => ({
    ...point,
    score: point.mse.toPrecision(3),
    efficient: !points.some((other) => other.mse < point.mse && other.seconds <= point.seconds),
  }));
  const slowest = Math.max(1, ...points.map(({ seconds }) => seconds));
  const decades = Array.from({ length: Math.ceil(Math.log10(slowest)) + 3 }, (_, power) => LEAST_SECONDS * 10 ** power);
  const nearEdge = `datum.seconds > ${Math.sqrt(slowest * LEAST_SECONDS)}`;
  const layer: Layer[] = [
    {
      mark: { type: "point", size: 70, opacity: 1, strokeWidth: 1.5 },
      encoding: {
        fill: { condition: { test: "datum.efficient", value: ACCENT }, value: "var(--page)" },
        stroke: { condition: { test: "datum.efficient", value: ACCENT }, value: MUTED },
      },
    },
    {
      mark: {
        type: "text",
        align: { expr: `${nearEdge} ? 'right' : 'left'` },
        dx: { expr: `${nearEdge} ? -9 : 9` },
        fill: INK,
      },
      encoding: { text: { field: "score" } },
    },
  ];
  const spec: Chart["spec"] = {
    height: Math.max(HEIGHT / 2, CELL * values.length),
    data: { values },
    encoding: {
      x: {
        field: "seconds",
        type: "quantitative",
        title: "Seconds to fit",
        scale: { type: "log", domain: [LEAST_SECONDS / 1.5, slowest * 2], nice: false },
        axis: { values: decades, format: "~f" },
      },
      y: {
        field: "model",
        type: "nominal",
        title: null,
        sort: null,
        axis: { labelLimit: 150, domain: false, ticks: false },
      },
      tooltip: [
        { field: "model" },
        { field: "mse", title: "MSE" },
        { field: "skill" },
        { field: "seconds", title: "Seconds to fit" },
      ],
    },
    layer,
  };
  const note =
    "Models from the most accurate down, each with its MSE. Filled: no model is both more accurate and as quick. Times under 0.01 s are drawn at 0.01.";
  return [{ title: "Accuracy against training time", note, spec }];
}
