// A thread of each child process. It keeps running while a plugin blocks the main thread, and ends the process once it
// is over its memory limit or its parent is gone.
import { readFileSync, writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { killTree } from "./kill-tree.js";
import { type ChildSettings, OUT_OF_MEMORY_FD } from "./messages.js";

const CHECK_EVERY_MS = 100;

const { parentPid, memoryMegabytes }: ChildSettings = workerData;

/** The resident kilobytes of the processes that this one started, such as Python. Only Linux tells. */
function descendantKilobytes(pid: number): number {
  try {
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    const own = (child: string): number =>
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child}/status`, "utf8"))?.[1] ?? 0);
    return children.reduce((sum, child) => sum + own(child) + descendantKilobytes(Number(child)), 0);
  } catch {
    return 0;
  }
}

function isOrphan(): boolean {
  try {
    // Windows does not give an orphan a new parent, so the old one is probed as well.
    process.kill(parentPid, 0);
    return process.ppid !== parentPid;
  } catch {
    return true;
  }
}

setInterval(() => {
  if (isOrphan()) killTree(process.pid);
  if (process.memoryUsage.rss() / 2 ** 20 + descendantKilobytes(process.pid) / 2 ** 10 > memoryMegabytes) {
    writeSync(OUT_OF_MEMORY_FD, "!");
    killTree(process.pid);
  }
}, CHECK_EVERY_MS);
