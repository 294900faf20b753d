// What our other packages need. Not public: any release may change them.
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

/** The queue's libraries take a while to load, and only a worker needs them. */
export const loadWorker = (): Promise<typeof import("./queue/worker.js")> => import("./queue/worker.js");
