import { isUtf8 } from "node:buffer";
import { Ajv, type ErrorObject, type Options, type ValidateFunction } from "ajv";
import { InputError, messageOf, unknownName } from "../errors.js";

const SETTINGS: Options = { strict: false, strictNumbers: true, verbose: true, logger: false, addUsedSchema: false };
const LONGEST_VALUE_SHOWN = 60;

let ownSchemas: Ajv | undefined;
let foreignSchemas: Ajv | undefined;

/** Compiles a schema from a plugin, which is itself checked, into a function that also fills in defaults. */
export function compileForeignSchema(schema: object): ValidateFunction {
  foreignSchemas ??= new Ajv({ ...SETTINGS, useDefaults: true });
  return foreignSchemas.compile(schema);
}

/**
 * Makes a function that returns its argument as a `T`, or throws an `InputError` that starts with `where`.
 * The schema is compiled on first use.
 */
export function createValidator<T>(schema: object): (value: unknown, where: string) => T {
  let validate: ValidateFunction | undefined;
  return (value, where) => {
    ownSchemas ??= new Ajv({ ...SETTINGS, validateSchema: false, meta: false, code: { optimize: false } });
    validate ??= ownSchemas.compile(schema);
    if (!validate(value)) throw new InputError(`${where}: ${describeFailure(validate, "key")}`);
    return value as T;
  };
}

/** One sentence on why `validate` last failed. `noun` is what the names in an object are called. */
export function describeFailure(validate: ValidateFunction, noun: string): string {
  const errors = validate.errors ?? [];
  const error = errors[0];
  const path = pathOf(error);
  const inside = path ? `In ${path}: ` : "";
  if (error.keyword === "additionalProperties") {
    const known = Object.keys(error.parentSchema?.properties ?? {});
    return inside + unknownName(noun, error.params.additionalProperty, known).message;
  }
  if (error.keyword === "required") return `${inside}The ${noun} "${error.params.missingProperty}" is missing.`;
  if (error.keyword === "enum" && typeof error.data === "string" && errors.length === 1) {
    return inside + unknownName("value", error.data, error.params.allowedValues.map(String)).message;
  }
  // Several errors at one place are the branches of an `anyOf`.
  const demands = errors
    .filter((other) => other.instancePath === error.instancePath && !["anyOf", "oneOf"].includes(other.keyword))
    .map(demandOf);
  const demand = demands.length ? [...new Set(demands)].join(" or ") : error.message;
  return `${path || "It"} ${demand}, but is ${show(error.data)}.`;
}

function demandOf(error: ErrorObject): string {
  if (error.keyword === "const") return `must be ${show(error.params.allowedValue)}`;
  if (error.keyword === "enum") return `must be one of ${error.params.allowedValues.map(show).join(", ")}`;
  return error.message ?? "is not valid";
}

/** `/tasks/0/lookback` as `tasks[0].lookback`. */
function pathOf(error: ErrorObject): string {
  return error.instancePath
    .replace(/\/(\d+)(?=\/|$)/g, "[$1]")
    .replaceAll("/", ".")
    .replace(/^\./, "");
}

function show(value: unknown): string {
  const text = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? String(value));
  return text.length > LONGEST_VALUE_SHOWN ? `${text.slice(0, LONGEST_VALUE_SHOWN)}…` : text;
}

/** Parses a JSON file's bytes, with or without the byte-order mark that some editors add. */
export function parseJson(bytes: Uint8Array, where: string): unknown {
  const mark = bytes[0] * 256 + bytes[1];
  const marked = { 65534: "utf-16le", 65279: "utf-16be" }[mark];
  const text = new TextDecoder(marked).decode(bytes);
  if (!marked && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
    throw new InputError(`${where} is not UTF-8 text at line ${line}. Save it as UTF-8.`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error));
    const line = position ? ` at line ${text.slice(0, Number(position[1])).split("\n").length}` : "";
    throw new InputError(`${where} is not valid JSON${line}: ${messageOf(error).replace(/\s+/g, " ")}`);
  }
}

/** A file that is not damaged, only written by a later version. */
export class NewerFormatError extends InputError {}

/** Refuses a stored object whose `format` is later than this version can read, before its shape is judged. */
export function refuseNewerFormat(value: unknown, supported: number, where: string): void {
  const format = (value as { format?: unknown } | null)?.format;
  if (typeof format === "number" && format > supported) {
    throw new NewerFormatError(
      `${where} has format ${format}, but this Stratacast reads format ${supported}. Upgrade it.`,
    );
  }
}
