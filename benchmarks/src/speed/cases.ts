import type { JsonObject } from "@stratacast/core";

/** One network at one size. The same description goes to every contender. */
export interface SpeedCase {
  readonly name: string;
  readonly plugin: string;
  readonly lookback: number;
  /** Over the plugin's defaults. */
  readonly options: JsonObject;
  /** Of a whole run, with no early stopping, so that both sides take the same steps. */
  readonly epochs: number;
}

/** ETTh1's shape. */
export const HORIZON = 96;
export const CHANNELS = 7;

export const CASES: readonly SpeedCase[] = [
  { name: "samformer", plugin: "samformer", lookback: 512, options: {}, epochs: 10 },
  {
    name: "deepboots-small",
    plugin: "deepboots",
    lookback: 96,
    options: { blocks: 2, width: 128, hiddenWidth: 128, attention: false },
    epochs: 10,
  },
  {
    name: "deepboots-big",
    plugin: "deepboots",
    lookback: 96,
    options: { blocks: 2, width: 512, hiddenWidth: 2048, attention: false, learningRate: 1e-4 },
    epochs: 1,
  },
  { name: "dlinear", plugin: "dlinear", lookback: 96, options: {}, epochs: 10 },
  {
    name: "itransformer",
    plugin: "itransformer",
    lookback: 96,
    options: { layers: 2, width: 128, hiddenWidth: 128, heads: 8 },
    epochs: 3,
  },
  {
    name: "patchtst",
    plugin: "patchtst",
    lookback: 96,
    options: { layers: 1, width: 32, hiddenWidth: 128, heads: 2 },
    epochs: 3,
  },
];

export type Work = "step" | "predict";

/** One implementation of a case's network, which holds its own copy of the weights. */
export interface Contender {
  /** The loss on the case's batch before each of some training steps, with dropout off. */
  losses(steps: number): Promise<number[]>;
  /** The milliseconds of each call, over about `seconds`. */
  time(work: Work, seconds: number): Promise<number[]>;
  close(): Promise<void>;
}
