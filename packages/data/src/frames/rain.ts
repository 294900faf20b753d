// Rain cells that drift with the wind, grow and die, as radar would show them in dBZ.
import { createRandom, type Random } from "@stratacast/core";
import type { Content } from "../dataset.js";
import { type FrameScale, frameContent } from "./tiles.js";

export const RADAR_SCALE: FrameScale = { low: 0, high: 70, thresholds: [12, 18, 24, 32] };

const SIDE = 32;
const FRAMES = 20;
/** The cells live on a larger square whose edges are joined, so that they drift into view and out of it. */
const WORLD = 64;
const CELLS = 28;

/** One event: [frames, pixels]. Its wind blows from the western half of the compass, at 0.3 to 1 pixel a frame. */
export function rainEvent(random: Random): { readonly values: Float64Array; readonly wind: readonly number[] } {
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const [speed, heading] = [between(0.3, 1), between(-Math.PI / 2, Math.PI / 2)];
  const wind = [speed * Math.sin(heading), speed * Math.cos(heading)];
  const squares = new Float64Array(FRAMES * SIDE * SIDE);
  for (let cell = 0; cell < CELLS; cell++) {
    const axes = wind.map((drift) => ({
      start: between(0, WORLD),
      velocity: drift + 0.05 * random.normal(),
      radius: between(1.8, 4.5),
    }));
    const [peak, peakTime, life] = [between(25, 55), between(-10, FRAMES + 10), between(10, 25)];
    for (let frame = 0; frame < FRAMES; frame++) {
      const maturity = Math.exp(-(((frame - peakTime) / life) ** 2) / 2);
      const [down, across] = axes.map(({ start, velocity, radius }) =>
        new Float64Array(SIDE).map((_, place) => {
          const away = place - start - velocity * frame;
          const nearest = away - WORLD * Math.round(away / WORLD);
          return peak * maturity * Math.exp(-((nearest / (radius * (0.6 + 0.4 * maturity))) ** 2));
        }),
      );
      for (let row = 0; row < SIDE; row++) {
        if (down[row] < 1e-6) continue;
        const first = (frame * SIDE + row) * SIDE;
        for (let column = 0; column < SIDE; column++) squares[first + column] += down[row] * across[column];
      }
    }
  }
  // Cells merge as a root of summed squares. Radar reports half decibels, which also hides a machine's last digits.
  for (let at = 0; at < squares.length; at++)
    squares[at] = Math.min(RADAR_SCALE.high, Math.round(2 * Math.sqrt(squares[at])) / 2);
  return { values: squares, wind };
}

export function generateRain(events: number, seed: number = 0): Content {
  const series = Array.from({ length: events }, (_, event) => ({
    id: `event ${event + 1}`,
    rows: FRAMES,
    values: rainEvent(createRandom(seed).fork("rain", event)).values,
  }));
  return { ...frameContent(SIDE, SIDE, RADAR_SCALE), series };
}
