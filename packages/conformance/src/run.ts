import { InputError, messageOf, unknownName } from "@stratacast/core";
import type { Check } from "./checks/check.js";
import { CHECKS } from "./checks/index.js";
import { Fits } from "./fits.js";
import { Blocked, Failure, NotApplicable } from "./outcomes.js";
import { Subject } from "./subject.js";
import type { CheckResult, CheckSettings, ConformanceCase, PluginUnderCheck } from "./types.js";

const DEFAULT_TIMEOUT_SECONDS = 300;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

async function isCalledFor(check: Check, subject: Subject): Promise<boolean> {
  try {
    return (await check.applies?.(subject)) ?? true;
  } catch {
    // The plugin has no task to run on, which `shapes` reports.
    return false;
  }
}

async function chooseChecks(subject: Subject, only: readonly string[] | undefined): Promise<Check[]> {
  const chosen: Check[] = [];
  for (const check of CHECKS) if (await isCalledFor(check, subject)) chosen.push(check);
  const names = CHECKS.map(({ name }) => name);
  for (const name of only ?? []) {
    if (!names.includes(name)) throw unknownName("check", name, names);
    if (!chosen.some((check) => check.name === name)) {
      throw new InputError(`The check "${name}" does not apply: the plugin's capabilities do not call for it.`);
    }
  }
  return chosen.filter(({ name }) => only?.includes(name) ?? true);
}

async function runCheck(check: Check, fits: Fits, settings: CheckSettings): Promise<CheckResult> {
  const { name, promise, advice } = check;
  const seconds = settings.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS;
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const late = new Failure(`No answer came in ${seconds} s. Smaller testOptions make a plugin quick to check.`);
    timer = setTimeout(() => reject(late), Math.min(seconds * 1000, LONGEST_TIMER_MS));
  });
  try {
    await Promise.race([check.run(fits), timeout]);
    return { name, promise, status: "passed" };
  } catch (error) {
    const message = messageOf(error);
    if (error instanceof NotApplicable) return { name, promise, status: "skipped", message };
    if (error instanceof Blocked) return { name, promise, status: "blocked", message };
    if (error instanceof Error && error.name === "InputError") throw error;
    return { name, promise, status: "failed", message, advice, cause: error instanceof Failure ? error.cause : error };
  } finally {
    clearTimeout(timer);
  }
}

/** Runs every check that the plugin's capabilities call for. It rejects only for bad settings, never for a failure. */
export async function checkPlugin(plugin: PluginUnderCheck, settings: CheckSettings = {}): Promise<CheckResult[]> {
  const fits = new Fits(await Subject.load(plugin, settings));
  const results: CheckResult[] = [];
  try {
    for (const check of await chooseChecks(fits.subject, settings.only)) {
      const result = await runCheck(check, fits, settings);
      settings.onResult?.(result);
      results.push(result);
    }
  } finally {
    await fits.dispose();
  }
  return results;
}

/**
 * The same checks, as test cases. They share fits and count live tensors, so they must not run concurrently.
 *
 * @example
 * for (const { name, run } of await conformanceCases(plugin)) test(name, run);
 */
export async function conformanceCases(
  plugin: PluginUnderCheck,
  settings: CheckSettings = {},
): Promise<ConformanceCase[]> {
  const fits = new Fits(await Subject.load(plugin, settings));
  const checks = await chooseChecks(fits.subject, settings.only);
  return checks.map((check) => ({
    name: check.name,
    async run(context) {
      const result = await runCheck(check, fits, settings);
      if (check === checks.at(-1)) await fits.dispose();
      settings.onResult?.(result);
      const { status, message = "", advice = 'Mend the "shapes" check first.', cause } = result;
      if (status === "skipped") context?.skip(message);
      else if (status !== "passed") throw new Error(`${message}\n${advice}`, { cause });
    },
  }));
}
