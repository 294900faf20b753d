import { readFileSync } from "node:fs";

export interface Clock {
  now(): Date;
  /** Seconds since some fixed moment. */
  seconds(): number;
  /** Likewise, less the time spent waiting for a core, so that a busy machine does not make a plugin look costly. */
  workSeconds(): number;
}

/** How long this thread has been ready to run with no core free. Only Linux tells. */
function waitedSeconds(): number {
  if (process.platform !== "linux") return 0;
  try {
    return Number(readFileSync("/proc/thread-self/schedstat", "utf8").split(" ")[1]) / 1e9 || 0;
  } catch {
    return 0;
  }
}

let latestWorkSeconds = Number.NEGATIVE_INFINITY;

export const SYSTEM_CLOCK: Clock = {
  now: () => new Date(),
  seconds: () => performance.now() / 1000,
  workSeconds() {
    // A wait that falls between the two readings would set the clock back.
    latestWorkSeconds = Math.max(latestWorkSeconds, performance.now() / 1000 - waitedSeconds());
    return latestWorkSeconds;
  },
};
