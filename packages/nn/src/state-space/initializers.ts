import type { Random } from "@stratacast/core";
import type { Initializer } from "../initializers.js";

/** For one weight whose elements depend on each other: `draw` gives them all at once. */
export function drawnTogether(draw: (random: Random) => ArrayLike<number>): Initializer {
  let values: ArrayLike<number> = [];
  return (random, index) => {
    if (index === 0) values = draw(random);
    return values[index];
  };
}

/** The logarithm of a value that is log-uniform between the two bounds. */
export function logOfLogUniform(random: Random, least: number, most: number): number {
  return Math.log(least) + random.uniform() * Math.log(most / least);
}

/** The number whose softplus is `value`. */
export function inverseSoftplus(value: number): number {
  return value + Math.log(-Math.expm1(-value));
}
