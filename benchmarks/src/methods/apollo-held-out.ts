// Scores apollo-pfn checkpoints, by default the shipped one, on draws from the prior that pretraining never saw.
import {
  createModel,
  heldOutTasks,
  readCheckpoint,
  regressionTasks,
  SHIPPED_CHECKPOINT,
  scoreTasks,
  seasonalTasks,
} from "@stratacast/plugin-apollo-pfn/internal";
import { markdownTable } from "../speed/measure.js";

const TASKS = 500;
const DAY_AHEAD = { lookback: 168, horizon: 24 };
const drawn = (lookback: number, horizon: number, covariates: number, prior: "base" | "extended" = "extended") =>
  heldOutTasks("test", TASKS, { lookback, horizon, covariates }, prior);

const SETS = {
  "168 to 24, 2 covariates": drawn(168, 24, 2),
  "96 to 96, 4 covariates": drawn(96, 96, 4),
  "96 to 24, 1 covariate": drawn(96, 24, 1),
  "24 to 6, 2 covariates": drawn(24, 6, 2),
  "168 to 24, 2 covariates, base prior": drawn(168, 24, 2, "base"),
  "y = x": regressionTasks(TASKS, DAY_AHEAD, 1),
  "y = -x": regressionTasks(TASKS, DAY_AHEAD, -1),
  "y = x, another future of x": regressionTasks(TASKS, DAY_AHEAD, 1, true),
  ...Object.fromEntries(
    [7, 12, 17, 24, 30, 48, 52].map((period) => [`a season of ${period}`, seasonalTasks(20, DAY_AHEAD, period)]),
  ),
};
const COLUMNS = {
  mse: "MSE",
  mseWithoutCovariates: "no covariates",
  seasonalNaiveMse: "seasonal naive",
  naiveMse: "naive",
  meanMse: "mean",
  nll: "NLL",
  gaussianNll: "Gaussian NLL",
  coverage: "80% coverage",
} as const;

for (const file of process.argv.length > 2 ? process.argv.slice(2) : [SHIPPED_CHECKPOINT]) {
  const { recipe, arrays, step } = await readCheckpoint(file);
  const model = createModel(recipe, arrays);
  const rows: string[][] = [];
  for (const [name, tasks] of Object.entries(SETS)) {
    const scores = await scoreTasks(model, tasks);
    rows.push([name, ...(Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]).map((key) => scores[key].toFixed(3))]);
  }
  await model.dispose();
  console.log(
    `${step} steps of ${JSON.stringify(recipe)}\n\n${markdownTable(["tasks", ...Object.values(COLUMNS)], rows)}\n`,
  );
}
