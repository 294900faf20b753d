import { type Graph, InputError, nearestName } from "@stratacast/core";
import { readBytes } from "../read/bytes.js";
import { open } from "../read/formats.js";
import { type Cell, isBlank, textOf } from "../read/grid.js";
import { bare, markOf, parseNumber } from "../table/numbers.js";
import { counted, quote } from "../wording.js";

interface Line {
  readonly cells: readonly string[];
  /** Such as "Line 3". */
  readonly where: string;
}

interface Edge {
  readonly source: number;
  readonly target: number;
  readonly weight: number;
}

const HEADINGS = {
  source: /^(source|src|from|origin|start)([ _]?(id|node))?$/i,
  target: /^(target|dst|to|destination|end)([ _]?(id|node))?$/i,
  weight: /^weights?$/i,
};
const FORMS = "Give lines of source, target and an optional weight, or a square matrix of weights.";

/** Reads a list of edges or a square matrix, in any tabular format. `name` is the path as the user typed it. */
export async function readGraphFile(
  path: string,
  name: string,
  channels: readonly string[],
): Promise<{ readonly graph: Graph; readonly notes: readonly string[] }> {
  const bytes = await readBytes(path);
  try {
    const lines = await readLines(bytes);
    const notes: string[] = [];
    const found = matrixEdges(lines, channels) ?? listedEdges(lines, channels, notes);
    // In one order, so that the data's hash does not depend on the form of the file.
    const edges = found.filter(({ weight }) => weight > 0).sort((a, b) => a.source - b.source || a.target - b.target);
    if (edges.length === 0) throw new InputError(`It holds no edge. ${FORMS}`);
    const pairs = new Set(edges.map(({ source, target }) => `${source} ${target}`));
    const oneWay = edges.filter(({ source, target }) => !pairs.has(`${target} ${source}`)).length;
    notes.push(`The graph has ${counted(edges.length, "edge")}, of which ${oneWay} run one way only.`);
    const [sources, targets, weights] = (["source", "target", "weight"] as const).map((field) =>
      edges.map((edge) => edge[field]),
    );
    return { graph: { sources, targets, weights }, notes };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`--graph ${name}: ${error.message}`) : error;
  }
}

/** The lines that hold two cells or more, which leaves out blank lines, and titles and comments of one cell. */
async function readLines(bytes: Buffer): Promise<Line[]> {
  const grid = await open(bytes, {}, { notes: [], warnings: [] });
  if (!("rows" in grid)) throw new InputError(`It is not a table. ${FORMS}`);
  const unit = grid.unit[0].toUpperCase() + grid.unit.slice(1);
  const rows: { cells: readonly Cell[]; line: number }[] = [...grid.rows()];
  if (grid.names?.some((name) => HEADINGS.source.test(name))) rows.unshift({ cells: grid.names, line: 0 });
  const lines = rows
    .map(({ cells, line }) => ({
      cells: cells.slice(0, cells.findLastIndex((cell) => !isBlank(cell)) + 1).map((cell) => bare(textOf(cell))),
      where: `${unit} ${line}`,
    }))
    .filter(({ cells }) => cells.length > 0 && !cells[0].startsWith("#"));
  const first = lines.findIndex(({ cells }) => cells.filter(Boolean).length > 1);
  if (first < 0) throw new InputError(`No line of it has two fields. ${FORMS}`);
  return lines.slice(first);
}

/** Reads weights under the decimal mark that the file uses. */
function weightReader(lines: readonly Line[]): (text: string, line: Line) => number {
  const mark = lines.some(({ cells }) => cells.some((cell) => markOf(cell) === "comma")) ? "comma" : "point";
  return (text, { where }) => {
    const weight = parseNumber(text, mark);
    if (weight !== undefined && weight >= 0 && Number.isFinite(weight)) return weight;
    throw new InputError(`${where} has the weight ${quote(text)}. A weight is a number of 0 or more.`);
  };
}

/** Rows are sources and columns targets, in the order of the channels unless a header or a first column names them. */
function matrixEdges(lines: readonly Line[], channels: readonly string[]): Edge[] | undefined {
  const size = channels.length;
  const isNaming = (names: readonly string[]): boolean =>
    names.length === size && channels.every((channel) => names.includes(channel));
  const header = lines.length === size + 1 ? lines[0].cells.slice(-size) : undefined;
  const body = header ? lines.slice(1) : lines;
  if (body.length !== size || (header && !isNaming(header))) return undefined;
  const labels = body.map(({ cells }) => cells[0]);
  const isLabelled = isNaming(labels) && (header ? lines[0].cells.length > size || body[0].cells.length > size : true);
  const rows = body.map(({ cells }) => cells.slice(isLabelled ? 1 : 0));
  // With two or three channels, a list of as many edges is square too.
  const isNumeric = (cell: string): boolean => cell === "" || /^[-+\d.,]/.test(cell);
  if (!header && !rows.every((row) => row.length === size && row.every(isNumeric))) return undefined;
  const weightOf = weightReader(body);
  const nodeOf = (names: readonly string[] | undefined, place: number): number =>
    names ? channels.indexOf(names[place]) : place;
  return rows.flatMap((row, index) => {
    if (row.length > size) throw new InputError(`${body[index].where} has ${row.length} weights for ${size} channels.`);
    return row.map((cell, column) => ({
      source: nodeOf(isLabelled ? labels : header, index),
      target: nodeOf(header ?? (isLabelled ? labels : undefined), column),
      weight: cell === "" ? 0 : weightOf(cell, body[index]),
    }));
  });
}

function listedEdges(lines: readonly Line[], channels: readonly string[], notes: string[]): Edge[] {
  const head = lines[0].cells;
  const [from, to, named] = Object.values(HEADINGS).map((heading) => head.findIndex((cell) => heading.test(cell)));
  const isHeaded = from >= 0 && to >= 0;
  const hasHeader = isHeaded || head.slice(0, 2).every((cell) => !channels.includes(cell) && !/^[\d.,]+$/.test(cell));
  if (!isHeaded && head.length > 3) {
    throw new InputError(
      `It has ${lines.length} lines of ${head.length} fields, which is no matrix of the data's ${channels.length} ` +
        `channels. ${FORMS}`,
    );
  }
  const ends = isHeaded ? [from, to] : [0, 1];
  const weightAt = named >= 0 ? named : head.length > 3 ? -1 : 3 - ends[0] - ends[1];
  if (hasHeader && /^(dist|cost|length)/i.test(head[weightAt] ?? "")) {
    notes.push(`The graph's column ${quote(head[weightAt])} is read as weights, where more means closer.`);
  }
  const body = lines.slice(hasHeader ? 1 : 0);
  const names = body.flatMap(({ cells }) => ends.map((end) => cells[end] ?? ""));
  const nodes = nodeNumbers(names, channels, notes);
  const weightOf = weightReader(body);
  const isWeighted = body.some(({ cells }) => cells[weightAt]);
  const edges = new Map<string, Edge>();
  for (const line of body) {
    const [source, target] = ends.map((end) => {
      const name = line.cells[end] ?? "";
      const node = nodes.get(name);
      if (node !== undefined) return node;
      const nearest = name && nearestName(name, channels);
      const guess = nearest ? `Did you mean ${quote(nearest)}?` : "Name each node as its column is named.";
      throw new InputError(`${line.where} has the node ${quote(name)}, which is not a forecast column. ${guess}`);
    });
    const weight = isWeighted ? weightOf(line.cells[weightAt] ?? "", line) : 1;
    const key = `${source} ${target}`;
    if ((edges.get(key)?.weight ?? weight) !== weight) {
      throw new InputError(`${line.where} repeats an edge with another weight. Keep one of the two.`);
    }
    edges.set(key, { source, target, weight });
  }
  return [...edges.values()];
}

/** Nodes go by their channels' names; failing that, by place, where the file shows whether it counts from 0 or 1. */
function nodeNumbers(names: readonly string[], channels: readonly string[], notes: string[]): Map<string, number> {
  const byName = new Map(channels.map((channel, node) => [channel, node]));
  if (names.some((name) => byName.has(name) || !/^\d+$/.test(name))) return byName;
  const first = names.includes("0") ? 0 : names.includes(String(channels.length)) ? 1 : undefined;
  if (first === undefined) return byName;
  notes.push(`The graph's nodes are taken as the forecast columns in order, counted from ${first}.`);
  return new Map(channels.map((_, node) => [String(node + first), node]));
}
