import {
  DEFAULT_PREDICTABILITY,
  type Predictability,
  type PredictabilitySettings,
  type WelchSetting,
} from "@stratacast/core";
import { segmentsIn } from "./stretch.js";

const FEWEST_STEPS = 12;
/** Below this the paper's rule leaves so few segments that noise has a P of 0.5 or more. */
const PAPER_RULE_FROM = 96;
const SHORTEST_SEGMENT = 4;

/** The nonlinear variant explains a future by its history to the powers 1, 2 and 3. */
export const NONLINEAR_DEGREE = 3;

interface Shape {
  readonly lookback: number;
  readonly horizon: number;
  readonly channels: number;
}

/** The Welch estimate for a task, or a sentence on why it can have none. */
export function chooseWelch(
  { lookback, horizon, channels }: Shape,
  settings: PredictabilitySettings,
): WelchSetting | string {
  const steps = Math.min(lookback, horizon);
  if (steps < FEWEST_STEPS) {
    return `P needs a lookback and a horizon of at least ${FEWEST_STEPS} steps; these are ${lookback} and ${horizon}.`;
  }
  const inputs = { univariate: 1, multivariate: channels, nonlinear: NONLINEAR_DEGREE }[settings.variant];
  const hopOf = (segment: number): number => Math.max(1, Math.floor(segment * (1 - settings.overlap) + 1e-9));
  const countOf = (segment: number): number => segmentsIn(steps, segment, hopOf(segment));

  const automatic = steps < PAPER_RULE_FROM ? "short" : "paper";
  let name: WelchSetting["name"] = settings.welch === "auto" ? automatic : settings.welch;
  const byRule = name === "short" ? Math.floor(steps / 3) : Math.min(steps, Math.max(32, Math.floor(steps / 4)));
  let segment = settings.segment ?? byRule;
  if (settings.welch === "auto" && settings.segment === undefined && inputs > 1) {
    // On noise, d inputs explain about d/K of the power. This keeps that near a half or under.
    for (; segment > SHORTEST_SEGMENT && countOf(segment) <= 2 * inputs; segment--) name = "multi";
  }
  const { overlap, taper } = DEFAULT_PREDICTABILITY;
  if (settings.segment !== undefined || settings.overlap !== overlap || settings.taper !== taper) name = "custom";

  const segments = countOf(segment);
  if (segments <= inputs) {
    const fact = `${steps} steps hold ${segments} of length ${segment}`;
    const wayOut =
      segment > SHORTEST_SEGMENT
        ? "Use --welch auto, or a shorter --welch-segment."
        : "Use fewer inputs, or a longer lookback and horizon.";
    return `P would be 1 on any data: it needs at least ${inputs + 1} Welch segments here, and ${fact}. ${wayOut}`;
  }
  const [history, future] = settings.lengths === "unequal" ? [lookback, horizon] : [steps, steps];
  return { name, history, future, segment, hop: hopOf(segment), segments, taper: settings.taper };
}

/** LUR's estimate. Under the paper's rule its code drops the floor of 32 steps on a segment, and so do we. */
export function welchForLur(welch: WelchSetting, settings: PredictabilitySettings): WelchSetting {
  const steps = Math.min(welch.history, welch.future);
  const truncated = { ...welch, history: steps, future: steps };
  if (welch.name === "custom" || settings.variant === "multivariate") return truncated;
  const segment = Math.max(8, Math.floor(steps / 4));
  const hop = Math.ceil(segment / 2);
  return { ...truncated, segment, hop, segments: segmentsIn(steps, segment, hop) };
}

/** How P was measured, in a phrase, or why it was not. P is comparable only where the phrases are equal. */
export function describeWelch({ welch, settings, reason }: Predictability): string {
  if (welch === null) return reason ?? "There is no P.";
  const taper = welch.taper[0].toUpperCase() + welch.taper.slice(1);
  const parts = [`${welch.name}: ${welch.segments} ${taper} segments of ${welch.segment} steps`, `${welch.hop} apart`];
  if (settings.variant !== "univariate") parts.push(settings.variant);
  if (welch.history !== welch.future) parts.push(`${welch.history} steps against ${welch.future}`);
  return parts.join(", ");
}
