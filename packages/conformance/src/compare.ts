import { type Forecast, type NdArray, sizeOf } from "@stratacast/core";
import { Failure } from "./outcomes.js";

const OUTPUTS = ["point", "quantiles", "reconstruction"] as const;

/** What the harness's look-ahead audit puts down to rounding, for values near 1. */
const ROUNDING = 1e-4;

/** One window's part of every output. */
export function windowOf(forecast: Forecast, place: number): Forecast {
  const pick = ({ data, shape }: NdArray): NdArray => {
    const size = sizeOf(shape.slice(1));
    return { data: data.subarray(place * size, (place + 1) * size), shape: shape.with(0, 1) };
  };
  const { point, quantiles, reconstruction } = forecast;
  return {
    point: pick(point),
    quantiles: quantiles && pick(quantiles),
    reconstruction: reconstruction && pick(reconstruction),
  };
}

/** The largest difference in any output that both have: absolute below 1, relative above. */
export function difference(first: Forecast, second: Forecast): number {
  let largest = 0;
  for (const name of OUTPUTS) {
    const other = second[name]?.data;
    if (!other) continue;
    first[name]?.data.forEach((value, at) => {
      largest = Math.max(largest, Math.abs(value - other[at]) / Math.max(1, Math.abs(value)));
    });
  }
  return largest;
}

/** `problem` says what it means if they differ. */
export function expectSame(first: Forecast, second: Forecast, problem: string, tolerance: number = ROUNDING): void {
  const largest = difference(first, second);
  if (largest > tolerance) throw new Failure(`${problem} (by up to ${largest.toPrecision(3)}).`);
}

/** `count` consecutive window ids. */
export function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, offset) => first + offset);
}
