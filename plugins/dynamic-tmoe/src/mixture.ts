// One mixture-of-experts layer: a router, four base experts, and slots for those that drift may add.
import { init, layerNorm, linear, type Pass, tf, type Weight, type Weights } from "@stratacast/nn";
import { EXPERTS, type ExpertKind, PATTERNS } from "./experts.js";
import type { Options } from "./options.js";
import { type CyclicLayer, relationLayer } from "./relation.js";
import { BASE_EXPERTS, memoryRouter, type Routing, type StateBank } from "./router.js";

/** The authors' base experts keep this rate whatever the network's. */
const BASE_DROPOUT = 0.1;

export interface Expert {
  readonly kind: ExpertKind;
  /** The scope that holds its weights and no others. */
  readonly weights: Weights;
  readonly apply: CyclicLayer;
}

/** What went through a layer. The last three are [N, B, C, D]. */
export interface Mixed extends Routing {
  readonly input: tf.Tensor;
  /** The gated sum of the experts' outputs. */
  readonly mixture: tf.Tensor;
  readonly output: tf.Tensor;
}

export interface MixtureLayer {
  /** The base experts, then the slots. */
  readonly experts: readonly Expert[];
  /** 1 for each expert in the pool. As a weight, it is saved and restored with the rest. */
  readonly active: Weight;
  readonly bank?: StateBank;
  /** A training pass leaves out empty slots and an empty bank, so it must be traced again when either changes. */
  apply(tokens: tf.Tensor, phases: tf.Tensor, pass: Pass): Mixed;
}

export function mixtureLayer(weights: Weights, options: Options, channels: number, cycle: number): MixtureLayer {
  const { width, dropout, relations, driftSlots } = options;
  const slots = Array.from({ length: driftSlots }, (_, slot) => PATTERNS[slot % PATTERNS.length]);
  const experts = (["identity", ...PATTERNS, ...slots] as const).map((kind, index): Expert => {
    const scope = weights.scope(`expert${index}`);
    const isBase = index < BASE_EXPERTS;
    const body = EXPERTS[kind](scope, width, isBase ? BASE_DROPOUT : dropout);
    const related = relations === "all" || (relations === "drift" && !isBase);
    const relate: CyclicLayer = related
      ? relationLayer(scope.scope("relation"), { width, channels, cycle, dropout })
      : (tokens) => tokens;
    return { kind, weights: scope, apply: (tokens, phases, pass) => relate(body(tokens, pass), phases, pass) };
  });
  const inPool = init.given(experts.map((_, index) => Number(index < BASE_EXPERTS)));
  const active = weights.add("active", [experts.length], inPool, { trainable: false });
  const { route, bank } = memoryRouter(weights.scope("router"), options);
  const combine = linear(weights.scope("output"), width, width);
  const norm = layerNorm(weights.scope("norm"), width);

  return {
    experts,
    active,
    bank,
    apply(input, phases, pass) {
      const routing = route(input, active.value, pass);
      const shares = tf.split(routing.gates, experts.length, 3).flatMap((gate, index) => {
        if (pass.training && active.data[index] === 0) return [];
        return [tf.mul(experts[index].apply(input, phases, pass), gate)];
      });
      const mixture = tf.addN(shares);
      return { ...routing, input, mixture, output: tf.add(input, pass.dropout(norm(combine(mixture)), dropout)) };
    },
  };
}
