// The parts of a run that @stratacast/conformance repeats. Not public: any release may change them.
export { type GivenOptions, readOptions } from "./plan/assignments.js";
export {
  buildForecaster,
  type Layers,
  loadPlugin,
  mergeOptions,
  type OptionsByPlugin,
  resolveAllOptions,
  skipReason,
} from "./plugins.js";
export { checkedPredict } from "./run/checked-predict.js";
