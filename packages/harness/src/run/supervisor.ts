import { messageOf } from "@stratacast/core";
import type { Clock } from "../clock.js";

/** What a plugin did wrong. It fails its own run and no other. */
export class PluginFault extends Error {
  override readonly name = "PluginFault";
}

/** A timer cannot be set further ahead than this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Runs a plugin's code, and ends the wait for it at the time limit, on an error that escapes it through a timer or a
 * stray promise, or when it waits for something that can never come.
 */
export class Supervisor {
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();
  private readonly deadline: number;
  private readonly stopped: Promise<never>;
  /** Stops watching. */
  readonly release: () => void;

  constructor(
    private readonly clock: Clock,
    private readonly outer: AbortSignal,
    private readonly timeoutSeconds = Number.POSITIVE_INFINITY,
  ) {
    this.signal = this.controller.signal;
    this.deadline = clock.seconds() + timeoutSeconds;
    this.stopped = new Promise((_, reject) => this.signal.addEventListener("abort", () => reject(this.signal.reason)));
    this.stopped.catch(() => {});

    const stop = (reason: unknown): void => this.controller.abort(reason);
    const onAbort = (): void => stop(outer.reason);
    const onIdle = (): void => stop(new Error("It waits for a promise that can never settle."));
    outer.addEventListener("abort", onAbort);
    process.on("beforeExit", onIdle).on("uncaughtException", stop);
    const timer =
      timeoutSeconds * 1000 <= LONGEST_TIMER_MS ? setTimeout(() => this.timeOut(), timeoutSeconds * 1000) : undefined;
    this.release = () => {
      clearTimeout(timer);
      outer.removeEventListener("abort", onAbort);
      process.off("beforeExit", onIdle).off("uncaughtException", stop);
    };
  }

  /** Throws if the run is to stop. It reads the clock, since busy code keeps a timer from firing. */
  checkpoint(): void {
    if (this.clock.seconds() > this.deadline) this.timeOut();
    this.signal.throwIfAborted();
  }

  /** Does one stage of a run. Whatever goes wrong in it is thrown as a `PluginFault`, unless the caller aborted. */
  async run<T>(stage: string, work: () => T | Promise<T>): Promise<T> {
    try {
      this.outer.throwIfAborted();
      const result = await Promise.race([work(), this.stopped]);
      this.checkpoint();
      return result;
    } catch (error) {
      this.outer.throwIfAborted();
      // One stage may run inside another, and the inner one names the fault.
      if (error instanceof PluginFault) throw error;
      throw new PluginFault(`In ${stage}: ${messageOf(error)}`, { cause: error });
    }
  }

  private timeOut(): void {
    this.controller.abort(new Error(`Timed out after ${this.timeoutSeconds} s. Raise --timeout to allow more.`));
  }
}
