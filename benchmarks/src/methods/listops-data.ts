// A short form of ListOps (Nangia and Bowman 2018): nested operations on digits, whose value is the class.
import type { Random } from "@stratacast/core";
import type { Arrays } from "@stratacast/engine";

const MOST_TOKENS = 64;
export const CLASSES = 10;
const MOST_DEPTH = 3;

/** Each takes its arguments in rising order. */
const OPERATIONS: readonly ((values: number[]) => number)[] = [
  (values) => values[values.length - 1],
  (values) => values[0],
  (values) => Math.floor((values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2),
  (values) => values.reduce((sum, value) => sum + value) % CLASSES,
];
/** The tokens are the digits, then MAX, MIN, MEDIAN and SUM, then the closing bracket. */
const CLOSE = CLASSES + OPERATIONS.length;
export const VOCABULARY = CLOSE + 1;

export interface Expression {
  readonly tokens: readonly number[];
  readonly value: number;
}

function nested(random: Random, depth: number): Expression {
  if (depth > 0 && (depth === MOST_DEPTH || random.uniform() > 0.4)) {
    const digit = random.integer(CLASSES);
    return { tokens: [digit], value: digit };
  }
  const operation = random.integer(OPERATIONS.length);
  const parts = Array.from({ length: 2 + random.integer(4) }, () => nested(random, depth + 1));
  return {
    tokens: [CLASSES + operation, ...parts.flatMap(({ tokens }) => tokens), CLOSE],
    value: OPERATIONS[operation](parts.map(({ value }) => value).sort((a, b) => a - b)),
  };
}

export function expression(random: Random): Expression {
  const drawn = nested(random, 0);
  return drawn.tokens.length <= MOST_TOKENS ? drawn : expression(random);
}

/** One-hot `tokens` [size, 64, vocabulary], all zero past an expression's end, and one-hot `labels` [size, 10]. */
export function listOpsBatch(random: Random, size: number): Arrays {
  const tokens = new Float32Array(size * MOST_TOKENS * VOCABULARY);
  const labels = new Float32Array(size * CLASSES);
  for (let row = 0; row < size; row++) {
    const drawn = expression(random);
    for (const [t, token] of drawn.tokens.entries()) tokens[(row * MOST_TOKENS + t) * VOCABULARY + token] = 1;
    labels[row * CLASSES + drawn.value] = 1;
  }
  return {
    tokens: { data: tokens, shape: [size, MOST_TOKENS, VOCABULARY] },
    labels: { data: labels, shape: [size, CLASSES] },
  };
}
