import { stopGradient, tf } from "@stratacast/engine";
import type { NoiseSource } from "./noise.js";
import type { Weight } from "./weights.js";

/** One trip through a network: whether it trains, and what it gives off beside its result. */
export class Pass {
  /** Extra terms of the training loss. */
  readonly penalties: tf.Tensor[] = [];
  /** What `explain` returns. */
  readonly notes: Record<string, tf.Tensor> = {};
  /** Replaces the features at a cut point; set by a wrapper before it calls its backbone. */
  atCut: (name: string, features: tf.Tensor) => tf.Tensor = (_, features) => features;
  private readonly updates = new Map<string, tf.Tensor>();

  /** A pass trains if it is given noise. */
  constructor(private readonly noiseSource?: NoiseSource) {}

  get training(): boolean {
    return this.noiseSource !== undefined;
  }

  /** The identity outside training. A smaller `shape`, broadcast over `x`, drops whole rows or features. */
  dropout(x: tf.Tensor, rate: number, shape: readonly number[] = x.shape): tf.Tensor {
    return this.noiseSource && rate > 0 ? tf.mul(x, this.noiseSource.dropoutMask(shape, rate)) : x;
  }

  /** Seeded noise that differs on every training step. */
  noise(shape: readonly number[], distribution: "normal" | "uniform"): tf.Tensor {
    if (!this.noiseSource) {
      throw new Error(
        "pass.noise is for training. For a forecast, draw noise in prepare(), from each window's origin.",
      );
    }
    return this.noiseSource.sample(shape, distribution);
  }

  penalize(term: tf.Tensor): void {
    this.penalties.push(term);
  }

  /** Offers an internal value, with the windows on its first axis, to `explain`. It costs nothing otherwise. */
  note<T extends tf.Tensor>(name: string, value: T): T {
    this.notes[name] = value;
    return value;
  }

  /** Marks features that a wrapper may read or correct. */
  cut(name: string, features: tf.Tensor): tf.Tensor {
    return this.atCut(name, features);
  }

  /** Sets a weight that is not trained, such as a running mean, once this training step is over. */
  update(weight: Weight, value: tf.Tensor): void {
    if (!this.training) return;
    this.updates.get(weight.name)?.dispose();
    // Kept, because taking a gradient frees every other tensor of the forward pass.
    this.updates.set(weight.name, tf.keep(stopGradient(value)));
  }

  /** Hands the updates over to the enclosing scope. */
  takeUpdates(): Record<string, tf.Tensor> {
    const taken = Object.fromEntries([...this.updates].map(([name, value]) => [name, tf.clone(value)]));
    tf.dispose([...this.updates.values()]);
    this.updates.clear();
    return taken;
  }
}
