/** A dense, row-major array of numbers. Everything that crosses the plugin boundary has this form. */
export interface NdArray {
  readonly data: Float32Array;
  readonly shape: readonly number[];
}

/** The number of elements in an array of this shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
