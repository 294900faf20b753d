import { readFileSync } from "node:fs";
import { cpus } from "node:os";

/**
 * A virtual machine may give every generation of a processor one name, such as "AMD EPYC". They round differently, and
 * `verify` must tell them apart, so this adds the numbers of Linux's /proc/cpuinfo.
 */
export function describeProcessor(name: string, cpuinfo: string): string {
  const [family, model] = [/^cpu family\s*: (\d+)$/m, /^model\s*: (\d+)$/m].map((line) => line.exec(cpuinfo)?.[1]);
  return family && model ? `${name} (family ${family}, model ${model})` : name;
}

function readCpuinfo(): string {
  try {
    return readFileSync("/proc/cpuinfo", "utf8");
  } catch {
    return "";
  }
}

export const thisProcessor = (): string => describeProcessor(cpus()[0]?.model.trim() ?? "unknown", readCpuinfo());
