export interface Frame {
  readonly height: number;
  readonly width: number;
  /** Row by row. */
  readonly values: ArrayLike<number>;
}

/** Pixels per step, at each pixel. */
export interface Motion {
  readonly down: Frame;
  readonly right: Frame;
}

/** Bilinear. Beyond the frame, its edge goes on. */
export function sample({ height, width, values }: Frame, row: number, column: number): number {
  const y = Math.min(Math.max(row, 0), height - 1);
  const x = Math.min(Math.max(column, 0), width - 1);
  const top = Math.floor(y);
  const left = Math.floor(x);
  const at = top * width + left;
  const beside = x > left ? 1 : 0;
  const below = y > top ? at + width : at;
  const upper = values[at] + (x - left) * (values[at + beside] - values[at]);
  const lower = values[below] + (x - left) * (values[below + beside] - values[below]);
  return upper + (y - top) * (lower - upper);
}

/**
 * [steps, pixels]. Each pixel is traced back along the motion to where it lay in `last`, which is read once, so that
 * later steps are no more blurred than the first.
 */
export function advect(last: Frame, { down, right }: Motion, steps: number): Float32Array {
  const pixels = last.height * last.width;
  const frames = new Float32Array(steps * pixels);
  for (let pixel = 0; pixel < pixels; pixel++) {
    let row = Math.floor(pixel / last.width);
    let column = pixel % last.width;
    for (let step = 0; step < steps; step++) {
      const fall = sample(down, row, column);
      column -= sample(right, row, column);
      row -= fall;
      frames[step * pixels + pixel] = sample(last, row, column);
    }
  }
  return frames;
}
