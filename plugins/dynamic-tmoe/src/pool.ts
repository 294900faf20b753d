// The evolvable expert manager (section 3.6): adds, aligns and prunes the experts of one layer.
import type { NdArray, Random } from "@stratacast/core";
import { adamW, tf, trainingStep, type Weights } from "@stratacast/nn";
import type { Pattern } from "./experts.js";
import type { Expert, MixtureLayer } from "./mixture.js";
import type { Options } from "./options.js";
import { BASE_EXPERTS } from "./router.js";

const ALIGNMENT_PATIENCE = 5;

/** A layer's input [N, B, C, D] for some windows, and their phases [N, B, cycle]. */
export type LayerInput = Readonly<Record<"tokens" | "phases", NdArray>>;

/**
 * Trains one expert, and nothing else, to return its input on the two spans, so that it joins the pool without
 * upsetting the other layers. Gives the loss before each step.
 */
export async function align(
  expert: Expert,
  [reference, current]: readonly [LayerInput, LayerInput],
  weights: Weights,
  { alignmentSteps, learningRate }: Pick<Options, "alignmentSteps" | "learningRate">,
  random: Random,
): Promise<number[]> {
  const own = new Set(expert.weights.list());
  const step = trainingStep(
    weights,
    (inputs, pass) => {
      const tokens = tf.concat([inputs.tokens, inputs.laterTokens], 1);
      const phases = tf.concat([inputs.phases, inputs.laterPhases], 1);
      return tf.mean(tf.square(tf.sub(expert.apply(tokens, phases, pass), tokens)));
    },
    { optimizer: adamW(), clipNorm: 1, trains: (weight) => own.has(weight) },
    random,
  );
  const inputs = { ...reference, laterTokens: current.tokens, laterPhases: current.phases };
  const losses: number[] = [];
  try {
    for (let best = 0; losses.length < Math.min(alignmentSteps, best + 1 + ALIGNMENT_PATIENCE); ) {
      const loss = await step.run(inputs, learningRate);
      if (loss < losses[best]) best = losses.length;
      losses.push(loss);
    }
  } finally {
    await step.dispose();
  }
  return losses;
}

/** Switches a layer's slots on and off. The base experts always stay. */
export class Pool {
  /** Per expert, for how many spans in a row it has gone unused. */
  private readonly idle: number[];

  constructor(
    private readonly layer: Pick<MixtureLayer, "experts" | "active">,
    private readonly options: Pick<Options, "pruneBelow" | "pruneAfter">,
  ) {
    this.idle = layer.experts.map(() => 0);
  }

  /** Takes each expert's mean gate over one span. */
  track(usage: ArrayLike<number>): void {
    for (let slot = BASE_EXPERTS; slot < this.idle.length; slot++) {
      const unused = this.layer.active.data[slot] === 1 && usage[slot] < this.options.pruneBelow;
      this.idle[slot] = unused ? this.idle[slot] + 1 : 0;
    }
  }

  /** Switches on a free slot of this kind, if there is one. */
  add(kind: Pattern): Expert | undefined {
    const { experts, active } = this.layer;
    const slot = experts.findIndex((expert, index) => expert.kind === kind && active.data[index] === 0);
    if (slot < 0) return undefined;
    active.data[slot] = 1;
    return experts[slot];
  }

  /** Switches off the slot that has gone unused for longest, if that is long enough. */
  prune(): Expert | undefined {
    const longest = Math.max(...this.idle);
    if (longest < this.options.pruneAfter) return undefined;
    const slot = this.idle.indexOf(longest);
    this.idle[slot] = 0;
    this.layer.active.data[slot] = 0;
    return this.layer.experts[slot];
  }
}
