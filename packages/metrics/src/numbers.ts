/** The quotient, or null where it is undefined. */
export function ratio(numerator: number, denominator: number): number | null {
  return denominator > 0 ? numerator / denominator : null;
}

/** The mean of the values that are not NaN, reading one in every `stride` from `first`. */
export function meanOfPresent(values: ArrayLike<number>, first = 0, stride = 1): number | null {
  let total = 0;
  let count = 0;
  for (let i = first; i < values.length; i += stride) {
    if (Number.isNaN(values[i])) continue;
    total += values[i];
    count++;
  }
  return ratio(total, count);
}

/** Cuts a figure to a few significant digits. Long lists in a record would otherwise be mostly noise digits. */
export function rounded<Figure extends number | null>(value: Figure, digits = 5): Figure | number {
  return value === null ? value : Number(value.toPrecision(digits));
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

/** At most `most` of the numbers from 0 to `length - 1`, evenly spread, both ends included. */
export function spreadEvenly(length: number, most: number): number[] {
  return length <= most ? range(length) : range(most).map((i) => Math.round((i * (length - 1)) / (most - 1)));
}

/** The start of each group when `length` things are cut into at most `most` groups of `size`. */
export function groupsOf(length: number, most: number): { readonly size: number; readonly starts: number[] } {
  const size = Math.max(1, Math.ceil(length / most));
  return { size, starts: range(Math.ceil(length / size)).map((group) => group * size) };
}

/** Which of `bins` equal bins from 0 to 1 holds `share`. The last is closed. */
export function binOf(share: number, bins: number): number {
  return Math.min(bins - 1, Math.floor(share * bins));
}
