import type { BlockSums } from "@stratacast/core";
import { mean, sampleVariance, sum } from "simple-statistics";
import { range } from "../numbers.js";
import { type Interval, studentInterval } from "./student.js";

const FEWEST_BLOCKS = 5;
/** Neighbouring blocks are merged while they correlate by more than this. */
const MOST_CORRELATION = 0.3;

/** One model against the best of those compared. */
export interface Gap {
  readonly name: string;
  /** The mean over seeds, from the rounded block sums. */
  readonly mse: number;
  /** This less the leader's. */
  readonly gap: number;
  /** Null for the leader, and where there are too few blocks. */
  readonly interval: Interval | null;
  /** How many blocks hold any values, after merging. */
  readonly blocks: number;
  readonly verdict: "leader" | "tied" | "behind" | "too few blocks";
}

/** A model's block sums on one task or stratum, one entry per seed. */
export interface ModelBlocks {
  readonly name: string;
  readonly runs: readonly BlockSums[];
}

/** A variance with its degrees of freedom. */
interface Uncertainty {
  readonly variance: number;
  readonly freedom: number;
}

interface Block {
  readonly values: number;
  /** The model's squared error less the leader's, less what the overall gap accounts for. */
  readonly residual: number;
}

/** Each model's gap in MSE to the leader, best first. Empty if no value was scored. */
export function compareToLeader(models: readonly ModelBlocks[]): Gap[] {
  const values = models[0]?.runs[0]?.values ?? [];
  const unpaired = models.find(({ runs }) => runs.length === 0 || runs.some((run) => `${run.values}` !== `${values}`));
  if (unpaired) throw new RangeError(`"${unpaired.name}" was not scored on the same blocks as "${models[0].name}".`);
  const total = sum([...values]);
  if (total === 0) return [];

  const ranked = models
    .map(({ name, runs }) => {
      const bySeed = runs.map((run) => sum([...run.squaredError]) / total);
      const byBlock = values.map((_, block) => mean(runs.map((run) => run.squaredError[block])));
      return { name, mse: mean(bySeed), byBlock, seeds: seedUncertainty(bySeed) };
    })
    .sort((a, b) => a.mse - b.mse || (a.name < b.name ? -1 : 1));
  const [leader] = ranked;

  return ranked.map((model): Gap => {
    const gap = model.mse - leader.mse;
    const { blocks, uncertainty } = blockUncertainty(
      values.map((count, b) => ({ values: count, residual: model.byBlock[b] - leader.byBlock[b] - gap * count })),
    );
    const row = { name: model.name, mse: model.mse, gap, blocks };
    if (model === leader) return { ...row, interval: null, verdict: "leader" };
    if (!uncertainty) return { ...row, interval: null, verdict: "too few blocks" };
    const { variance, freedom } = combine([uncertainty, model.seeds, leader.seeds]);
    const interval = studentInterval(gap, variance, freedom);
    return { ...row, interval, verdict: interval.low > 0 ? "behind" : "tied" };
  });
}

/** The variance of a gap, from blocks that are merged until they are nearly independent or would be too few. */
function blockUncertainty(recorded: readonly Block[]): { blocks: number; uncertainty?: Uncertainty } {
  let size = 1;
  let blocks = merge(recorded, size);
  if (effectiveCount(blocks) < FEWEST_BLOCKS) return { blocks: blocks.length };
  while (neighbourCorrelation(blocks) > MOST_CORRELATION) {
    const longer = merge(recorded, size + 1);
    if (effectiveCount(longer) < FEWEST_BLOCKS) break;
    [blocks, size] = [longer, size + 1];
  }

  // The variance of a ratio of sums. Dividing by 1 - share undoes each block's pull on the gap itself.
  const total = sum(blocks.map((block) => block.values));
  const independent = sum(blocks.map(({ values, residual }) => residual ** 2 / (1 - values / total))) / total ** 2;
  // Neighbours share a horizon of targets, which alone correlates blocks of m horizons by 1 / (6m - 2). A few blocks
  // cannot measure so small a correlation, so it is the least that is allowed for.
  const correlation = Math.max(1 / (6 * size - 2), Math.min(1, neighbourCorrelation(blocks)));
  const uncertainty = { variance: independent * (1 + 2 * correlation), freedom: effectiveCount(blocks) - 1 };
  return { blocks: blocks.length, uncertainty };
}

/** Joins every `size` neighbours, and drops what is then empty. */
function merge(blocks: readonly Block[], size: number): Block[] {
  return range(Math.ceil(blocks.length / size))
    .map((index) => blocks.slice(index * size, (index + 1) * size))
    .map((run) => ({ values: sum(run.map((b) => b.values)), residual: sum(run.map((b) => b.residual)) }))
    .filter((block) => block.values > 0);
}

/** Kish's count: a stratum that lies mostly in two blocks has about two, however many it touches. */
function effectiveCount(blocks: readonly Block[]): number {
  return sum(blocks.map((block) => block.values)) ** 2 / sum(blocks.map((block) => block.values ** 2));
}

/** The lag-1 autocorrelation, with the first-order correction of its downward bias. */
function neighbourCorrelation(blocks: readonly Block[]): number {
  const squares = sum(blocks.map((block) => block.residual ** 2));
  if (squares === 0) return 0;
  const raw = sum(blocks.slice(1).map((block, before) => block.residual * blocks[before].residual)) / squares;
  return raw + (1 + 3 * raw) / blocks.length;
}

/** One seed says nothing about the others, and adds nothing. */
function seedUncertainty(bySeed: number[]): Uncertainty {
  const seeds = bySeed.length;
  return seeds > 1 ? { variance: sampleVariance(bySeed) / seeds, freedom: seeds - 1 } : { variance: 0, freedom: 1 };
}

/** The Welch-Satterthwaite sum. */
function combine(parts: readonly Uncertainty[]): Uncertainty {
  const variance = sum(parts.map((part) => part.variance));
  return { variance, freedom: 1 / sum(parts.map((part) => (part.variance / variance) ** 2 / part.freedom)) };
}
