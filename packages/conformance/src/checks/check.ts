import type { Fits } from "../fits.js";
import type { Subject } from "../subject.js";

export interface Check {
  readonly name: string;
  readonly promise: string;
  readonly advice: string;
  /** Whether the plugin's capabilities call for it. By default, they do. */
  applies?(subject: Subject): boolean | Promise<boolean>;
  /** Throws one of the outcomes, unless it passes. */
  run(fits: Fits): Promise<void>;
}
