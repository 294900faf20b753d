// Motion from a few frames: the best whole shift, refined by Lucas-Kanade steps for the frame and then for each pixel.
import { type Frame, type Motion, sample } from "./frames.js";

const REFINEMENTS = 3;
/** How strongly a step is held back, as a share of the frame's mean squared slope. Dry areas keep the motion they had. */
const DAMPING = 0.05;

/** The shift in whole pixels with the least mean squared difference where the frames overlap; the shortest, in a tie. */
function bestShift(frames: readonly Frame[], reach: number): { down: number; right: number } {
  const [{ height, width }] = frames;
  // A small overlap would match by being empty.
  const [mostDown, mostRight] = [height, width].map((length) => Math.min(reach, Math.floor(length / 4)));
  let best = { down: 0, right: 0, error: Infinity };
  for (let down = -mostDown; down <= mostDown; down++) {
    for (let right = -mostRight; right <= mostRight; right++) {
      let sum = 0;
      for (let step = 1; step < frames.length; step++) {
        const [before, after] = [frames[step - 1].values, frames[step].values];
        for (let row = Math.max(0, down); row < height + Math.min(0, down); row++) {
          const end = row * width + width + Math.min(0, right);
          for (let at = row * width + Math.max(0, right); at < end; at++) {
            sum += (after[at] - before[at - down * width - right]) ** 2;
          }
        }
      }
      const error = sum / ((height - Math.abs(down)) * (width - Math.abs(right)));
      const isShorter = Math.hypot(down, right) < Math.hypot(best.down, best.right);
      if (error < best.error || (error === best.error && isShorter)) best = { down, right, error };
    }
  }
  return best;
}

/** Per pixel, the terms yy, xy, xx, ye and xe of the normal equations: y and x are slopes, e is what motion leaves unexplained. */
function normalTerms(frames: readonly Frame[], { down, right }: Motion): Float64Array[] {
  const [{ height, width }] = frames;
  const [yy, xy, xx, ye, xe] = Array.from({ length: 5 }, () => new Float64Array(height * width));
  for (let at = 0; at < height * width; at++) {
    const row = Math.floor(at / width) - down.values[at];
    const column = (at % width) - right.values[at];
    if (row < 0 || row > height - 1 || column < 0 || column > width - 1) continue;
    for (let step = 1; step < frames.length; step++) {
      const before = frames[step - 1];
      const y = (sample(before, row + 1, column) - sample(before, row - 1, column)) / 2;
      const x = (sample(before, row, column + 1) - sample(before, row, column - 1)) / 2;
      const error = sample(before, row, column) - frames[step].values[at];
      yy[at] += y * y;
      xy[at] += x * y;
      xx[at] += x * x;
      ye[at] += y * error;
      xe[at] += x * error;
    }
  }
  return [yy, xy, xx, ye, xe];
}

/** The mean over a square around each pixel, cut off at the frame's edge. */
function boxMeans(values: Float64Array, { height, width }: Frame, radius: number): Float64Array {
  const along = (
    source: Float64Array,
    lines: number,
    lineStride: number,
    length: number,
    stride: number,
  ): Float64Array => {
    const [means, sums] = [new Float64Array(source.length), new Float64Array(length + 1)];
    for (let line = 0; line < lines; line++) {
      for (let i = 0; i < length; i++) sums[i + 1] = sums[i] + source[line * lineStride + i * stride];
      for (let i = 0; i < length; i++) {
        const from = Math.max(0, i - radius);
        const to = Math.min(length, i + radius + 1);
        means[line * lineStride + i * stride] = (sums[to] - sums[from]) / (to - from);
      }
    }
    return means;
  };
  return along(along(values, height, width, width, 1), width, 1, height, width);
}

function refined(frames: readonly Frame[], motion: Motion, radius: number): Motion {
  const terms = normalTerms(frames, motion);
  const slope = terms[0].reduce((sum, value, at) => sum + value + terms[2][at], 0) / terms[0].length;
  if (slope === 0) return motion;
  const [yy, xy, xx, ye, xe] = terms.map((term) => boxMeans(term, frames[0], radius));
  const [down, right] = [Float64Array.from(motion.down.values), Float64Array.from(motion.right.values)];
  // The slopes describe a frame for about one pixel around.
  const limited = (step: number): number => Math.max(-1, Math.min(1, step));
  for (let at = 0; at < down.length; at++) {
    const a = yy[at] + DAMPING * slope;
    const d = xx[at] + DAMPING * slope;
    const determinant = a * d - xy[at] ** 2;
    down[at] += limited((d * ye[at] - xy[at] * xe[at]) / determinant);
    right[at] += limited((a * xe[at] - xy[at] * ye[at]) / determinant);
  }
  return { down: { ...motion.down, values: down }, right: { ...motion.right, values: right } };
}

export function estimateMotion(frames: readonly Frame[], { reach, radius }: { reach: number; radius: number }): Motion {
  const [{ height, width }] = frames;
  const everywhere = (speed: number): Frame => ({
    height,
    width,
    values: new Float64Array(height * width).fill(speed),
  });
  const shift = bestShift(frames, reach);
  let motion: Motion = { down: everywhere(shift.down), right: everywhere(shift.right) };
  for (const pooled of radius > 0 ? [Infinity, radius] : [Infinity]) {
    for (let round = 0; round < REFINEMENTS; round++) motion = refined(frames, motion, pooled);
  }
  return motion;
}
