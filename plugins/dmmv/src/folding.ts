// How a window lies in the image: one period per column, the history on the left and the horizon to its right.
import type { AutoencoderSize } from "./autoencoder.js";

/** The deviation to which a window is scaled, which keeps its pixels within the range of a photograph's. */
export const CONTRAST = 0.4;

export interface Folding {
  readonly period: number;
  /** Copies of the first value that make the history a whole number of periods. */
  readonly padding: number;
  /** The periods of the padded history. */
  readonly periods: number;
  /** The patch columns that the history fills. */
  readonly visible: number;
  /** The periods that the whole image stands for. */
  readonly imagePeriods: number;
}

/** As Python rounds. */
const roundHalfToEven = (x: number): number => (x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** `fill` is the share of the image's width that history and horizon may take together. */
export function folding(
  { lookback, horizon }: { readonly lookback: number; readonly horizon: number },
  period: number,
  { side }: Pick<AutoencoderSize, "side">,
  fill: number,
): Folding {
  const [periods, ahead] = [Math.ceil(lookback / period), Math.ceil(horizon / period)];
  const visible = Math.max(1, Math.floor((fill * side * periods) / (periods + ahead)));
  // A horizon too long for the image, even beside one column of history, is squeezed into it.
  const imagePeriods = Math.max(periods + ahead, roundHalfToEven((side * periods) / visible));
  return { period, padding: periods * period - lookback, periods, visible, imagePeriods };
}
