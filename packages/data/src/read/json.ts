import { InputError, messageOf } from "@stratacast/core";
import type { Content } from "../dataset.js";
import { linesOf } from "./delimited.js";
import { readGraphDocument } from "./graph.js";
import { type Cell, cellOf, type Grid, gridOf } from "./grid.js";
import { checkLimit } from "./limits.js";

type Fields = Record<string, unknown>;

const MOST_NESTING = 4;

const isFields = (value: unknown): value is Fields => typeof value === "object" && !!value && !Array.isArray(value);

/** Python writes NaN and Infinity, which JSON does not have. */
function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN/g, (word) => (word[0] === '"' ? word : `"${word}"`)),
    );
  }
}

/** The leaves of a record, named by their paths: {"a": {"b": 1}} has the column a.b. */
function* leavesOf(fields: Fields, prefix = "", depth = 0): Generator<[string, unknown]> {
  for (const [key, value] of Object.entries(fields)) {
    if (isFields(value) && depth < MOST_NESTING) yield* leavesOf(value, `${prefix}${key}.`, depth + 1);
    else yield [prefix + key, value];
  }
}

/** Records are objects, whose keys name the columns, or lists, which are taken as the lines of a text file are. */
function recordGrid(records: () => Iterable<readonly [unknown, number]>, unit: Grid["unit"]): Grid {
  const places = new Map<string, number>();
  for (const [record] of records()) {
    if (isFields(record)) for (const [name] of leavesOf(record)) if (!places.has(name)) places.set(name, places.size);
    checkLimit("columns", places.size);
  }
  return {
    unit,
    names: places.size > 0 ? [...places.keys()] : undefined,
    *rows() {
      for (const [record, line] of records()) {
        if (isFields(record) !== places.size > 0) {
          throw new InputError(
            `The JSON at ${unit} ${line} is not an object with the names of the columns as its keys.`,
          );
        }
        const cells: Cell[] = isFields(record) ? Array(places.size).fill("") : [record].flat().map(cellOf);
        if (isFields(record))
          for (const [name, value] of leavesOf(record)) cells[places.get(name) as number] = cellOf(value);
        yield { cells, line };
      }
    },
  };
}

const listGrid = (list: readonly unknown[]): Grid =>
  recordGrid(() => list.map((record, index) => [record, index + 1] as const), "record");

/** The forms that pandas writes, and a list of records that is wrapped in an object, as web services send them. */
function documentGrid(document: Fields, depth = 0): Grid | undefined {
  const { columns, data, index } = document;
  if (Array.isArray(columns) && Array.isArray(data)) {
    const labels = Array.isArray(index) ? index : undefined;
    const cellsAt = (row: number): Cell[] => [...(labels ? [labels[row]] : []), ...[data[row]].flat()].map(cellOf);
    return gridOf(data.length, cellsAt, {
      unit: "record",
      names: [...(labels ? ["index"] : []), ...columns.map(String)],
    });
  }
  const lists = Object.entries(document).filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  const records = lists.filter(([, list]) => typeof list[0] === "object" && list[0] !== null);
  if (records.length > 0) return records.length === 1 ? listGrid(records[0][1]) : undefined;
  if (lists.length > 0) {
    const { length } = lists[0][1];
    if (lists.some(([, list]) => list.length !== length)) return undefined;
    const names = lists.map(([name]) => name);
    return gridOf(length, (row) => lists.map(([, list]) => cellOf(list[row])), { unit: "record", names });
  }
  const inner = Object.values(document).filter(isFields);
  const nested = depth < MOST_NESTING ? inner.flatMap((fields) => documentGrid(fields, MOST_NESTING) ?? []) : [];
  if (nested.length > 0 || depth > 0) return nested.length === 1 ? nested[0] : undefined;
  if (inner.length === 0 || inner.length < Object.keys(document).length) return undefined;
  // Each column maps the index to its values, or each label of the index maps the columns.
  const [outerKeys, innerKeys] = [Object.keys(document), Object.keys(inner[0])];
  if (outerKeys.length > innerKeys.length)
    return listGrid(inner.map((fields, row) => ({ index: outerKeys[row], ...fields })));
  const cellsAt = (row: number): Cell[] => [innerKeys[row], ...inner.map((fields) => cellOf(fields[innerKeys[row]]))];
  return gridOf(innerKeys.length, cellsAt, { unit: "record", names: ["index", ...outerKeys] });
}

function isJsonLines(bytes: Buffer): boolean {
  const firstBreak = bytes.findIndex((byte, at) => (byte === 10 || byte === 13) && bytes[at - 1] > 32);
  if (firstBreak < 0) return false;
  const start = bytes.toString("utf8", Math.max(0, firstBreak - 1), firstBreak + 4096);
  return /^[}\]]\s+[{[]/.test(start);
}

/** Reads JSON Lines, or one JSON document that holds a table or a graph with a series at each node. */
export function readJson(bytes: Buffer): Grid | Content {
  if (isJsonLines(bytes)) {
    return recordGrid(function* () {
      for (const [text, line] of linesOf(bytes)) {
        let record: unknown;
        try {
          record = parse(text);
        } catch (error) {
          throw new InputError(`Line ${line} is not JSON (${messageOf(error)}). Mend or delete it.`);
        }
        yield [record, line];
      }
    }, "line");
  }
  checkLimit("documentBytes", bytes.length);
  let document: unknown;
  try {
    document = parse(bytes.toString());
  } catch (error) {
    throw new InputError(`It is neither JSON nor JSON Lines (${messageOf(error)}).`);
  }
  if (Array.isArray(document)) return listGrid(document);
  const found = isFields(document) && (readGraphDocument(document) ?? documentGrid(document));
  if (!found)
    throw new InputError('The JSON holds no table. Write one record a line, as in {"date": "2024-01-31", "sales": 5}.');
  return found;
}
