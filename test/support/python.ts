import { spawnSync } from "node:child_process";
import { CHECKOUT } from "./command.js";

export const PYTHON = process.env.STRATACAST_PYTHON || "python3";
export const PYTHON_PACKAGE = `${CHECKOUT}packages/python`;

/** Whether Python has these modules. If not, it says that `tests` were skipped. */
export function hasPython(tests: string, ...modules: string[]): boolean {
  const probe = "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))";
  const isThere = spawnSync(PYTHON, ["-c", probe, "numpy", ...modules]).status === 0;
  const needs = ["numpy", ...modules].join(" and ");
  if (!isThere) process.stderr.write(`${tests} were skipped: they need Python with ${needs}. See STRATACAST_PYTHON.\n`);
  return isThere;
}

/** The text of a model file that repeats the last value, after it has run the statement `first`. */
export function modelFile(name: string, first = "pass", { methods = "", fields = "" } = {}): string {
  return `import ctypes, os, signal, subprocess, sys, threading, time
import numpy as np
from stratacast import *

class Model:
    def __init__(self, options, task, context):
        self.options, self.task, self.context = options, task, context

    def predict(self, batch):
        ${first}
        return np.repeat(batch.history[:, -1:], self.task.horizon, axis=1)
${methods}
plugin = Plugin(name="${name}", protocol=1, create=Model, ${fields})
`;
}
