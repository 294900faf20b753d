// What the grid track adds to a record.

/** From counts of hits a, false alarms b, misses c and correct negatives d, with 0/0 taken as 0. */
export interface EventScores {
  /** Critical success index: a / (a + b + c). */
  readonly csi: number;
  /** Heidke skill score: 2 (ad - bc) / ((a + c)(c + d) + (a + b)(b + d)). */
  readonly hss: number;
  /** Probability of detection: a / (a + c). */
  readonly pod: number;
  /** False alarm ratio: b / (a + b). */
  readonly far: number;
}

/** One test window, for the eye. Frames are in base64, a byte to a pixel: 0 to 254 across the range, 255 for absent. */
export interface FrameSample {
  readonly series: string;
  readonly origin: number;
  /** Of the frames here, which are thinned if the task's are large. */
  readonly height: number;
  readonly width: number;
  /** The steps ahead that `truth` and `forecast` show, from 1. */
  readonly leads: readonly number[];
  /** The last frame of the history. */
  readonly last: string;
  readonly truth: string;
  readonly forecast: string;
}

/** Counts are summed over the test windows for each threshold and lead. Scores are means over leads, then thresholds. */
export interface FrameScores extends EventScores {
  /** The ends of the fixed scale, in original units. */
  readonly range: readonly [low: number, high: number];
  readonly thresholds: readonly (EventScores & { readonly threshold: number })[];
  readonly csiByLead: readonly number[];
  /** CSI of the largest value in each block of 4 by 4, or 16 by 16, with counts summed over leads too. */
  readonly csiPool4: number | null;
  readonly csiPool16: number | null;
  /** Null for frames smaller than its window of 11 by 11. */
  readonly ssim: number | null;
  readonly samples: readonly FrameSample[];
}
