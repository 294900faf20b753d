import type { Fidelity } from "../plugin.js";
import { TRACKS } from "../task.js";

const FIDELITIES: readonly Fidelity[] = ["reproduced", "implemented", "adapted", "reconstructed"];

export const text = { type: "string" };
export const number = { type: "number" };
export const boolean = { type: "boolean" };
export const anyObject = { type: "object" };
export const count = { type: "integer", minimum: 0 };
export const positive = { type: "integer", minimum: 1 };
export const track = { enum: TRACKS };
export const fidelity = { enum: FIDELITIES };

export const listOf = (items: object, minItems = 0): object => ({ type: "array", items, minItems });
export const mapOf = (values: object): object => ({ type: "object", additionalProperties: values });

/** An object that has all of `required` and may have `optional`, or anything else. */
export const openObject = (required: object, optional: object = {}): object => ({
  type: "object",
  properties: { ...required, ...optional },
  required: Object.keys(required),
});

/** The same, with no other key allowed, so that a misspelt one is caught. */
export const closedObject = (required: object, optional: object = {}): object => ({
  ...openObject(required, optional),
  additionalProperties: false,
});
