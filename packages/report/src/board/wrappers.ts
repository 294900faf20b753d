import type { ScoredRecord } from "@stratacast/core";
import { compareToLeader, seedSpread } from "@stratacast/metrics";
import { canonical, sortBy } from "../collections.js";
import type { Entry, WrapperEffect } from "./types.js";

/** Whether `bare` is what `wrapped` wraps, with the very same options, so that the wrapper is all that differs. */
function isBackbone(bare: Entry, wrapped: Entry): boolean {
  const [, ...inner] = wrapped.record.plugin.split("+");
  return (
    inner.length > 0 &&
    !bare.record.imported &&
    !wrapped.record.imported &&
    bare.record.plugin === inner.join("+") &&
    inner.every((name) => canonical(bare.record.options[name]) === canonical(wrapped.record.options[name]))
  );
}

function sharedRuns(entry: Entry, other: Entry): ScoredRecord[] {
  return entry.runs.filter((run) => other.runs.some(({ seed }) => seed === run.seed));
}

export function wrapperEffects(entries: readonly Entry[]): WrapperEffect[] {
  return entries.flatMap((wrapped) => {
    const candidates = entries.filter((entry) => isBackbone(entry, wrapped) && sharedRuns(entry, wrapped).length);
    const [bare] = sortBy(candidates, (entry) => [-sharedRuns(entry, wrapped).length]);
    if (!bare) return [];
    const sides = [sharedRuns(wrapped, bare), sharedRuns(bare, wrapped)];
    const [mse, backboneMse] = sides.map((runs) => seedSpread(runs.map((run) => run.metrics.mse)).mean);
    const [, behind] = compareToLeader(
      [wrapped, bare].map(({ model }, side) => ({ name: model, runs: sides[side].map((run) => run.blocks) })),
    );
    // A gap is measured from whichever of the two leads.
    const gap = behind?.interval ?? null;
    const interval = gap && behind.name === bare.model ? { low: -gap.high, high: -gap.low } : gap;
    return [{ model: wrapped.model, backbone: bare.model, seeds: sides[0].length, mse, backboneMse, interval }];
  });
}
