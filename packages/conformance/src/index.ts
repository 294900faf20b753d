export { checkPlugin, conformanceCases } from "./run.js";
export type { CheckResult, CheckSettings, ConformanceCase, PluginUnderCheck } from "./types.js";
