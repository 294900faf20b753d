// For the project's own benchmarks. None of this is a public interface.
export { readCheckpoint, SHIPPED_CHECKPOINT } from "./checkpoint.js";
export { createModel } from "./model.js";
export { heldOutTasks, regressionTasks, scoreTasks, seasonalTasks } from "./pretraining/held-out.js";
