import type { ValidateFunction } from "ajv";
import { InputError, messageOf } from "../errors.js";
import type { ForecasterPlugin, Json, JsonObject } from "../plugin.js";
import { compileForeignSchema, describeFailure } from "./validation.js";

const validators = new WeakMap<ForecasterPlugin, ValidateFunction>();

function validatorOf(plugin: ForecasterPlugin): ValidateFunction {
  let validate = validators.get(plugin);
  if (!validate) {
    try {
      validate = compileForeignSchema({ ...plugin.options, additionalProperties: false });
    } catch (error) {
      throw new InputError(`The options of "${plugin.name}" are not a valid JSON Schema: ${messageOf(error)}`);
    }
    validators.set(plugin, validate);
  }
  return validate;
}

/** A validated copy of `given`, with the plugin's defaults filled in. */
export function resolveOptions(plugin: ForecasterPlugin, given: JsonObject = {}): JsonObject {
  if (!plugin.options) {
    const [name] = Object.keys(given);
    if (name !== undefined) throw new InputError(`"${plugin.name}" has no options, so "${name}" cannot be set.`);
    return {};
  }
  const options = structuredClone(given);
  const validate = validatorOf(plugin);
  if (!validate(options)) throw new InputError(`Options of "${plugin.name}": ${describeFailure(validate, "option")}`);
  return options;
}

interface ValueSchema {
  readonly type?: unknown;
  readonly enum?: readonly unknown[];
  readonly items?: ValueSchema;
}

/** Reads typed text as a value of one option: JSON, plain text where the option is text, or `a,b` for a list. */
export function parseOptionValue(plugin: ForecasterPlugin, option: string, text: string): Json {
  return parseValue(text, plugin.options?.properties[option] as ValueSchema | undefined);
}

function parseValue(text: string, schema: ValueSchema | undefined): Json {
  if (schema?.enum?.includes(text) || (schema?.type === "string" && !text.startsWith('"'))) return text;
  if (schema?.type === "array" && !text.trimStart().startsWith("[")) {
    return text === "" ? [] : text.split(",").map((item) => parseValue(item.trim(), schema.items));
  }
  try {
    return JSON.parse(text);
  } catch {
    // JSON has no `.5` or `+1`.
    return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
  }
}
