// Watches the training data for drift and evolves each layer's pool. Training batches are shuffled, so the monitor
// walks through the same windows in time order, at the pace of training, and starts again when it reaches their end.
import type { NdArray, WindowSet } from "@stratacast/core";
import { compileWithWeights, type Network, type NetworkSetup, type TrainingStep, tf } from "@stratacast/nn";
import { describeSequence, driftTest, type Sample, squaredMmd } from "./drift.js";
import type { Encoder } from "./encoder.js";
import type { ExpertKind, Pattern } from "./experts.js";
import type { Options } from "./options.js";
import { align, type LayerInput, Pool } from "./pool.js";
import { missingPattern, profileOf } from "./profile.js";
import { type Span, spansOf } from "./spans.js";

/** With many channels one window has samples enough, but shows a single moment of its span. */
const LEAST_WINDOWS = 8;
const MOST_EVENTS_LISTED = 100;

/** An entry of a record's `details.driftEvents`. Epochs count from 1, layers and rows from 0. */
export type DriftEvent = {
  readonly epoch: number;
  readonly layer: number;
  readonly rows: readonly [number, number];
  readonly score: number;
  readonly threshold: number;
  readonly pattern: Pattern;
  readonly added: ExpertKind | null;
  readonly pruned: ExpertKind | null;
};

/** What one layer makes of windows drawn from a span. */
interface View {
  readonly input: LayerInput;
  readonly samples: readonly Sample[];
  /** [N, B, C, D]: what the experts leave unexplained. */
  readonly residual: NdArray;
  /** The router's mean last state. */
  readonly state: Float32Array;
  /** Each expert's mean gate. */
  readonly usage: Float32Array;
}

type Hooks = Required<Pick<Network, "beforeFit" | "beforeStep" | "afterFit" | "details" | "dispose">>;

function announcement({ rows: [from, to], epoch, layer, added, pruned }: DriftEvent): string {
  const changes = [added && `gained a ${added} expert`, pruned && `lost an unused ${pruned} expert`].filter(Boolean);
  return `Drift in training rows ${from} to ${to}, found in epoch ${epoch}: layer ${layer} ${changes.join(" and ")}.`;
}

export function driftMonitor({ options, task, weights, context }: NetworkSetup<Options>, encoder: Encoder): Hooks {
  const random = context.random.fork("drift");
  const watched = encoder.layers.map((layer) => ({
    layer,
    pool: new Pool(layer, options),
    judge: driftTest(options),
    reference: 0,
  }));
  const events: DriftEvent[] = [];
  let stream: { readonly windows: WindowSet; readonly spans: readonly Span[] } | undefined;
  let [windowsTrained, spansPassed, checks] = [0, 0, 0];

  const probe = compileWithWeights(weights, ({ history, starts }, pass) => {
    const { phases, layers } = encoder.encode(history, starts, pass);
    const named = layers.flatMap(({ input, mixture, lastState, gates }, index) => [
      [`tokens${index}`, input],
      [`residual${index}`, tf.sub(input, mixture)],
      [`state${index}`, tf.mean(lastState, [0, 1])],
      [`usage${index}`, tf.mean(gates, [0, 1, 2])],
    ]);
    return { phases, ...Object.fromEntries(named) };
  });

  /** Both spans of a check are seen through the weights as they are now, so that learning does not pass for drift. */
  async function look(windows: WindowSet, { ids }: Span): Promise<View[]> {
    const wanted = Math.max(LEAST_WINDOWS, Math.ceil(options.driftSamples / task.channels));
    const drawn = random.permutation(ids.length).subarray(0, wanted);
    const batch = windows.batch(drawn.map((place) => ids[place]));
    const seen = await probe.run({ history: batch.history, starts: encoder.startsOf(batch) });
    const sequences = random.permutation(drawn.length * task.channels).subarray(0, options.driftSamples);
    return watched.map((_, index) => ({
      input: { tokens: seen[`tokens${index}`], phases: seen.phases },
      samples: Array.from(sequences, (sequence) => describeSequence(seen[`tokens${index}`], sequence)),
      residual: seen[`residual${index}`],
      state: seen[`state${index}`].data,
      usage: seen[`usage${index}`].data,
    }));
  }

  async function adapt(
    { layer, pool }: (typeof watched)[number],
    reference: View,
    current: View,
    step: TrainingStep,
  ): Promise<Pick<DriftEvent, "pattern" | "added" | "pruned">> {
    const firstState = layer.bank?.isEmpty();
    layer.bank?.store(current.state);
    const pattern = missingPattern(profileOf(current.residual));
    const added = pool.add(pattern);
    if (added) {
      await align(added, [reference.input, current.input], weights, options, random.fork("alignment", events.length));
      step.forget(added.weights.list());
    }
    const pruned = pool.prune();
    // The step's graph holds only what was in use when it was traced; its next run traces again.
    if (added || pruned || firstState) await step.dispose();
    return { pattern, added: added?.kind ?? null, pruned: pruned?.kind ?? null };
  }

  async function check(
    { windows, spans }: NonNullable<typeof stream>,
    place: number,
    epoch: number,
    step: TrainingStep,
  ): Promise<void> {
    const views = new Map<number, View[]>();
    for (const span of new Set([place, ...watched.map(({ reference }) => reference)]))
      views.set(span, await look(windows, spans[span]));
    checks++;
    for (const [index, watch] of watched.entries()) {
      const [reference, current] = [watch.reference, place].map((span) => (views.get(span) as View[])[index]);
      watch.pool.track(current.usage);
      const score = squaredMmd(reference.samples, current.samples);
      const { threshold, drifted, renew } = watch.judge(score, current.samples.length);
      if (renew) watch.reference = place;
      if (!drifted) continue;
      const changes = await adapt(watch, reference, current, step);
      const event = { epoch: epoch + 1, layer: index, rows: spans[place].rows, score, threshold, ...changes };
      events.push(event);
      if (event.added || event.pruned) context.warn(announcement(event));
    }
  }

  return {
    beforeFit(windows) {
      if (options.driftSlots === 0 && options.bankSize === 0) return;
      const spans = spansOf(windows, task, options.driftWindow);
      if (spans.length >= 2) stream = { windows, spans };
      else
        context.warn(`${windows.count} training windows do not fill two spans of driftWindow, so no drift is sought.`);
    },
    async beforeStep({ ids }, { epoch }, step) {
      if (!stream) return;
      const { windows, spans } = stream;
      windowsTrained += ids.length;
      for (; (spansPassed + 1) * windows.count <= windowsTrained * spans.length; spansPassed++) {
        context.signal.throwIfAborted();
        const place = spansPassed % spans.length;
        // The jump from the last row back to the first is no drift.
        if (place === 0) for (const watch of watched) watch.reference = 0;
        else await check(stream, place, epoch, step);
      }
    },
    async afterFit() {
      stream = undefined;
      await probe.dispose();
    },
    details: () => ({
      experts: encoder.layers.map(({ experts, active }) =>
        experts.filter((_, index) => active.data[index] === 1).map(({ kind }) => kind),
      ),
      driftChecks: checks,
      driftsFound: events.length,
      driftEvents: events.slice(0, MOST_EVENTS_LISTED),
    }),
    dispose: probe.dispose,
  };
}
