// How much sooner two jobs finish a suite than one.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { markdownTable, STRATACAST, timeCommand } from "../speed/measure.js";
import { scoresIn } from "./scores.js";

const WORDS = "bench --plugins samformer,deepboots,dlinear,ridge --suite quick --seeds 0,1";

const folder = mkdtempSync(join(tmpdir(), "stratacast-jobs-"));
try {
  const [one, two] = ["1", "2"].map(
    (jobs) => timeCommand([...STRATACAST, ...WORDS.split(" "), "--jobs", jobs, "--out", join(folder, jobs)]).seconds,
  );
  const isSame = (await scoresIn(join(folder, "1"))) === (await scoresIn(join(folder, "2")));
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores: stratacast ${WORDS}\n`);
  const row = [`${one.toFixed(1)} s`, `${two.toFixed(1)} s`, `${(one / two).toFixed(2)}x`, isSame ? "yes" : "NO"];
  console.log(markdownTable(["--jobs 1", "--jobs 2", "Gain", "Same scores"], [row]));
  if (!isSame) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
