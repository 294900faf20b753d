/** Outside Windows, each child leads a process group of its own, so that whatever its plugin started ends with it. */
export const HAS_PROCESS_GROUPS: boolean = process.platform !== "win32";

export function killTree(pid: number): void {
  try {
    process.kill(HAS_PROCESS_GROUPS ? -pid : pid, "SIGKILL");
  } catch {
    // It has already ended.
  }
}
