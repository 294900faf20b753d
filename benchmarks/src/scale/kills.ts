// Kills a suite at random moments, resumes it each time, and compares its records with an undisturbed run's.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createRandom } from "@stratacast/core";
import { STRATACAST, timeCommand } from "../speed/measure.js";
import { scoresIn } from "./scores.js";

const KILLS = 20;
const WORDS = [
  ..."bench --plugins samformer,deepboots,dlinear,ridge --suite quick --seeds 0,1".split(" "),
  ...["samformer", "deepboots", "dlinear"].flatMap((plugin) => ["--set", `${plugin}.epochs=1`]),
];

/** Whether the command was killed before it finished. */
async function runFor(seconds: number, out: string): Promise<boolean> {
  const child = spawn(STRATACAST[0], [STRATACAST[1], ...WORDS, "--out", out], { stdio: "ignore" });
  const timer = setTimeout(() => child.kill("SIGKILL"), 1000 * seconds);
  const [code, signal] = await once(child, "exit");
  clearTimeout(timer);
  if (signal === null && code !== 0) throw new Error(`A resumed command ended with exit code ${code}.`);
  return signal !== null;
}

const folder = mkdtempSync(join(tmpdir(), "stratacast-kills-"));
try {
  const { seconds } = timeCommand([...STRATACAST, ...WORDS, "--out", join(folder, "calm")]);
  const expected = await scoresIn(join(folder, "calm"));
  const random = createRandom(0);
  // A suite that finishes before the last kill is checked, and begun again in a new folder.
  for (let kills = 0; kills < KILLS; ) {
    const [out, before] = [join(folder, `after-${kills}`), kills];
    while (kills < KILLS && (await runFor((random.uniform() * seconds) / 2, out))) kills++;
    timeCommand([...STRATACAST, ...WORDS, "--out", out]);
    const isSame = (await scoresIn(out)) === expected;
    const count = expected.split("\n").length;
    console.log(`After ${kills - before} kills, the ${count} records ${isSame ? "are the same" : "DIFFER"}.`);
    if (!isSame) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
