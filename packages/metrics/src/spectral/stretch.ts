import { bridgeGaps } from "../bridge-gaps.js";
import type { SegmentTransform } from "./transform.js";

/** How many whole segments fit in `length` steps. Steps left over are ignored. */
export function segmentsIn(length: number, segment: number, hop: number): number {
  return Math.max(0, Math.floor((length - segment) / hop) + 1);
}

/**
 * One channel, with the transforms of its recent segments. At stride 1 a segment belongs to many windows, whose
 * spectra differ only by the mean that each removes, so it is transformed once.
 */
export class Signal {
  values: Float64Array = new Float64Array(0);
  /** [slots, bins, 2]. A segment's slot is its first row modulo the number of slots. */
  readonly spectra: Float64Array;
  private readonly starts: Int32Array;

  constructor(
    private readonly transform: SegmentTransform,
    slots: number,
  ) {
    this.starts = new Int32Array(slots);
    this.spectra = new Float64Array(slots * 2 * transform.bins);
  }

  load(values: Float64Array): void {
    this.values = values;
    this.starts.fill(-1);
  }

  /** Where in `spectra` the segment that starts at this row is. */
  locate(start: number): number {
    const slot = start % this.starts.length;
    const at = slot * 2 * this.transform.bins;
    if (this.starts[slot] !== start) {
      this.transform.apply(this.values, start, this.spectra, at);
      this.starts[slot] = start;
    }
    return at;
  }
}

/** A history, a future or a forecast of one channel, as the spectra of its segments with its one mean removed. */
export class Stretch {
  readonly segments: number;
  /** [segments, bins, 2] */
  readonly spectra: Float64Array;
  mean = 0;
  variance = 0;
  /** How many steps were absent, and so interpolated. */
  absent = 0;
  private readonly centred: Float64Array;

  constructor(
    private readonly transform: SegmentTransform,
    private readonly hop: number,
    readonly length: number,
  ) {
    this.segments = segmentsIn(length, transform.length, hop);
    this.spectra = new Float64Array(this.segments * 2 * transform.bins);
    this.centred = new Float64Array(length);
  }

  /** Reads from row `start` of a signal, sharing its segments' transforms. */
  readShared(signal: Signal, start: number): void {
    this.takeMoments(signal.values, start);
    if (Number.isNaN(this.mean)) {
      this.read(signal.values, start);
      return;
    }
    this.absent = 0;
    const { spectra, mean } = this;
    const { ofConstant } = this.transform;
    const shared = signal.spectra;
    for (let k = 0, to = 0; k < this.segments; k++) {
      const from = signal.locate(start + k * this.hop);
      for (let i = 0; i < ofConstant.length; i++) spectra[to++] = shared[from + i] - mean * ofConstant[i];
    }
  }

  /** Reads one of every `stride` values from `first`, transforming each segment afresh. */
  read(values: Float32Array | Float64Array, first: number, stride = 1): void {
    const { centred } = this;
    for (let t = 0; t < centred.length; t++) centred[t] = values[first + t * stride];
    this.absent = bridgeGaps(centred);
    this.centreAndTransform();
  }

  /** Becomes a power of another stretch, standardised first so that its level and scale do not matter. */
  readPower(base: Stretch, exponent: number): void {
    const scale = base.variance > FLAT_VARIANCE ? 1 / Math.sqrt(base.variance) : 0;
    for (let t = 0; t < this.length; t++) {
      const standard = base.centred[t] * scale;
      let power = standard;
      for (let k = 1; k < exponent; k++) power *= standard;
      this.centred[t] = power;
    }
    this.centreAndTransform();
  }

  private centreAndTransform(): void {
    const { centred, transform } = this;
    this.takeMoments(centred, 0);
    for (let t = 0; t < centred.length; t++) centred[t] -= this.mean;
    for (let k = 0; k < this.segments; k++)
      transform.apply(centred, k * this.hop, this.spectra, k * 2 * transform.bins);
  }

  private takeMoments(values: Float64Array, start: number): void {
    // Measuring from the first value keeps one pass accurate at any level, and exact on a constant.
    const level = values[start];
    let total = 0;
    let squares = 0;
    for (let t = start, end = start + this.length; t < end; t++) {
      const offset = values[t] - level;
      total += offset;
      squares += offset * offset;
    }
    this.mean = level + total / this.length;
    this.variance = Math.max(0, squares / this.length - (total / this.length) ** 2);
  }
}

/** Below this, standardising a stretch would only magnify its rounding errors. */
const FLAT_VARIANCE = 1e-16;
