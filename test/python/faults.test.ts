// Whatever a Python model does, a run ends with its cause and leaves no process behind.
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createForecaster, loadPlugin } from "@stratacast/harness";
import { afterEach, describe, expect, test, vi } from "vitest";
import { isRunning, startStratacast, until } from "../support/background.js";
import { stratacast } from "../support/command.js";
import { hourlyCsv, project } from "../support/project.js";
import { hasPython, modelFile, PYTHON } from "../support/python.js";

const TASK = { track: "standard", lookback: 2, horizon: 1, channels: 1, series: 1, calendar: false } as const;
const INPUT = {
  history: { data: Float32Array.of(1, 2), shape: [1, 2, 1] },
  origins: Int32Array.of(2),
  series: Int32Array.of(0),
};
const BENCH = "bench --data data.csv --lookback 24 --horizons 12 --jobs 1 --json --plugins";

async function predictAfter(statement: string) {
  const cwd = project({ "model.py": modelFile("model", statement) });
  const forecaster = await createForecaster("./model.py", {}, TASK, 0, { cwd });
  try {
    return [...(await forecaster.predict(INPUT)).point.data];
  } finally {
    await forecaster.dispose();
  }
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test("an absent Python is named, with the way out", async () => {
  vi.stubEnv("STRATACAST_PYTHON", "./no/python");
  await expect(loadPlugin("./model.py", { cwd: project({ "model.py": "" }) })).rejects.toThrow(
    /python was not found\. Install Python 3\.10 or later with NumPy, or set STRATACAST_PYTHON/,
  );
});

describe.skipIf(!hasPython("The tests of faulty Python models") || process.platform === "win32")("a model", () => {
  test.each([
    ["1 / 0", /^ZeroDivisionError: division by zero \(at model\.py:10 in predict\)$/],
    ["sys.exit(3)", /^SystemExit: 3/],
    ["input()", /^EOFError/],
    ["return None", /must be an array of real numbers, not NoneType/],
    ["print('no licence'); os._exit(7)", /ended with exit code 7\. Its last words: no licence/],
    ["os.kill(os.getpid(), signal.SIGSEGV)", /crashed with SIGSEGV/],
    ["os.fork() and os._exit(0); time.sleep(600)", /ended with exit code 0/],
    ["os.closerange(0, 99); time.sleep(600)", /closed its pipe/],
    ["os.write(4, b'a stray line of some length')", /Something wrote to the pipe/],
  ])("that runs %s fails with the cause", async (statement, cause) => {
    vi.spyOn(process.stderr, "write").mockReturnValue(true);
    await expect(predictAfter(statement)).rejects.toThrow(cause);
  });

  test.each([
    ["def broken(:", /SyntaxError.*model\.py, line 1/],
    ["import no_such_library", /No module named 'no_such_library' \(at model\.py:1 in <module>\)\. Install it for /],
    ["x = 1", /The file needs: plugin = stratacast\.Plugin/],
    [modelFile("model").replace("protocol=1", "protocol=2"), /is written for protocol 2/],
    [modelFile("My Model"), /must be lower-case/],
  ])("that cannot be loaded is refused (%#)", async (text, cause) => {
    const error = await loadPlugin("./model.py", { cwd: project({ "model.py": text }) }).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "InputError", message: expect.stringMatching(cause) });
  });

  test("that forks, or leaves a thread running, still answers once", async () => {
    expect(await predictAfter("threading.Thread(target=time.sleep, args=[600]).start(); os.fork()")).toEqual([2]);
  });

  test("that prints at every level spoils neither the pipe nor the JSON, and a crash fails only its own run", () => {
    const noise = String.raw`print("\0SC py", "é" * 50_000); os.write(1, b"fd\n"); os.system("echo shell")`;
    const cwd = project({
      "data.csv": hourlyCsv(200),
      "noisy.py": `print("importing")\n${modelFile("noisy", noise)}`,
      "crash.py": modelFile("crash", "os.abort()"),
      wrapper: `#!/bin/sh\necho activating\nexec "${PYTHON}" "$@"\n`,
    });
    chmodSync(join(cwd, "wrapper"), 0o755);
    const run = stratacast(`${BENCH} ./noisy.py,./crash.py,naive`, cwd, { STRATACAST_PYTHON: "./wrapper" });
    const [noisy, crash, naive] = JSON.parse(run.stdout);
    expect(noisy.metrics).toEqual(naive.metrics);
    expect(crash).toMatchObject({ status: "failed", error: expect.stringMatching(/^In predict: .*SIGABRT/) });
    for (const word of ["activating", "importing", "SC py", "fd\n", "shell"]) expect(run.stderr).toContain(word);
    expect(run.status).toBe(1);
  });

  const START_HELPER =
    'helper = subprocess.Popen(["sleep", "600"]); open("pids", "a").write(f"{os.getpid()} {helper.pid} ")';
  // A call through PyDLL keeps the interpreter's lock, so no Python code could notice that its parent has gone.
  const STUCK = `signal.signal(signal.SIGINT, signal.SIG_IGN); ${START_HELPER}; ctypes.PyDLL(None).sleep(600)`;
  const FORECAST = "forecast --data data.csv --horizon 2 --plugin ./model.py";

  test.each([
    ["a finished forecast", START_HELPER, FORECAST, undefined, 0],
    ["a time-out", STUCK, `${BENCH} ./model.py --timeout 5`, undefined, 1],
    ["Ctrl-C", STUCK, `${BENCH} ./model.py`, "SIGINT", null],
    ["a command that is killed", STUCK, FORECAST, "SIGKILL", null],
  ])("and what it started do not outlive %s", async (_, statement, words, signal, status) => {
    const cwd = project({ "data.csv": hourlyCsv(200), "model.py": modelFile("model", statement) });
    const file = join(cwd, "pids");
    const pids = () => (existsSync(file) ? (readFileSync(file, "utf8").match(/\d+/g) ?? []).map(Number) : []);
    const command = startStratacast(words, cwd);
    await until(() => pids().length >= 2);
    if (signal) expect(pids().every(isRunning)).toBe(true);
    const ended = await (signal ? command.stop(signal) : command.ended);
    if (!signal) expect(ended.status).toBe(status);
    await expect.poll(() => pids().filter(isRunning), { timeout: 10_000 }).toEqual([]);
  });
});
