import type { RunRecord } from "@stratacast/core";
import { compareAcrossTasks } from "@stratacast/metrics";
import { canonical, groupBy, sortBy, unique } from "../collections.js";
import { modelNames } from "./entries.js";
import { buildTask } from "./task.js";
import { summaryTitles, taskTitles } from "./titles.js";
import type { Board, Summary, TaskBoard } from "./types.js";

/** A key that is equal where records were measured and cut into strata in the same way. */
function scoringKeys(records: readonly RunRecord[]): (record: RunRecord) => string {
  const asked = (record: RunRecord): string => canonical(record.settings.scoring ?? {});
  const scored = records.filter((record) => record.status === "ok");
  const resolved = new Map(scored.map((record) => [asked(record), canonical(record.predictability.settings)]));
  // A failed run has no resolved settings, so it joins the scored runs that asked for the same.
  return (record) =>
    record.status === "ok" ? canonical(record.predictability.settings) : (resolved.get(asked(record)) ?? asked(record));
}

function summarise(title: string, tasks: readonly TaskBoard[]): Summary {
  const results = tasks.flatMap((task) =>
    [...task.ranked, ...task.unranked].map((entry) => ({
      model: entry.model,
      task: task.title,
      error: entry.unscored.length ? null : entry.mse,
      referenceError: task.scored?.reference.mse ?? null,
    })),
  );
  const datasets = unique(tasks.map((task) => task.record.dataset));
  return { title, tasks: tasks.map((task) => task.title), datasets, ...compareAcrossTasks(results) };
}

/** Turns records into all that a leaderboard shows. Their order does not matter. */
export function buildBoard(given: readonly RunRecord[]): Board {
  const records = sortBy(given, (record) => [
    record.track === "standard" ? "" : record.track,
    record.dataset,
    record.lookback,
    record.horizon,
    record.taskId,
    Object.keys(record.settings.scoring ?? {}).length,
    canonical(record.settings.scoring),
    record.id,
    record.finishedAt,
  ]);
  const scoringOf = scoringKeys(records);
  const names = modelNames(records);
  const groups = groupBy(records, (record) => record.taskId + scoringOf(record));
  const titles = taskTitles(groups.map(([first]) => first));
  const tasks = groups.map((group, index) => buildTask(titles[index], group, names));

  // Standings are per suite: in a folder that holds several, few models have run every task of them all.
  const contests = groupBy(
    groups
      .flatMap((group, index) => group.map((record) => ({ record, task: tasks[index] })))
      .filter(({ record }) => record.configuration !== "paper"),
    ({ record }) => canonical([record.suite, record.track, record.protocol, scoringOf(record)]),
  )
    .map((members) => ({ record: members[0].record, tasks: unique(members.map(({ task }) => task)) }))
    .filter((contest) => contest.tasks.length > 1);
  const contestTitles = summaryTitles(contests.map(({ record }) => record));
  return { summaries: contests.map((contest, index) => summarise(contestTitles[index], contest.tasks)), tasks };
}
