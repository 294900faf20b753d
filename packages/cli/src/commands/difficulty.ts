import { statSync } from "node:fs";
import { InputError } from "@stratacast/core";
import { formatTime, prepare } from "@stratacast/data";
import { AtomicFile, type SelectedTask, selectTasks, testDataOf } from "@stratacast/harness";
import { measureDifficulty, profileDifficulty, profileInstances } from "@stratacast/metrics";
import { instanceCsv, type MeasuredTask, renderDifficulty } from "@stratacast/report";
import type { Command } from "commander";
import { addDataFlags, dataSelection } from "../data-flags.js";
import { note, print, printJson, warn } from "../output.js";
import { remarks } from "../progress.js";
import { addScoringFlags, scoringOptions } from "../scoring-flags.js";

const JSON_FORMAT = 1;

const EXAMPLES = `
Examples:
  stratacast difficulty
  stratacast difficulty --datasets etth1 --lookback 96 --horizons 96 --csv instances.csv
  stratacast difficulty --data sales.csv --horizons 28 --strata quantile`;

interface Flags {
  readonly csv?: string;
  readonly json?: boolean;
}

/** Opens the export, unless it would replace data that has just been read. */
function openExport(path: string, tasks: readonly SelectedTask[]): Promise<AtomicFile> {
  const identityOf = (file: string): string | undefined => {
    const found = statSync(file, { throwIfNoEntry: false, bigint: true });
    return found && `${found.dev}:${found.ino}`;
  };
  const target = identityOf(path);
  if (target && tasks.some(({ source }) => source.data !== undefined && identityOf(source.data) === target)) {
    throw new InputError(`--csv ${path} would replace the data itself. Give another name.`);
  }
  return AtomicFile.open(path);
}

async function measureAll(tasks: readonly SelectedTask[], flags: Flags, csv?: AtomicFile): Promise<MeasuredTask[]> {
  const measured: MeasuredTask[] = [];
  const warnings = new Set<string>();
  for (const { dataset, lookback, horizon } of tasks) {
    const prepared = prepare(dataset, { lookback, horizon });
    for (const warning of prepared.warnings) warnings.add(`${dataset.name}: ${warning}`);
    const data = testDataOf(dataset, prepared);
    const difficulty = measureDifficulty(data, scoringOptions(flags));
    const task: MeasuredTask = {
      dataset: dataset.name,
      lookback,
      horizon,
      seriesIds: dataset.series.map(({ id }) => id),
      timeAt(series, row) {
        const { times } = dataset.series[series];
        return times && formatTime(dataset, times[row]);
      },
      ...profileDifficulty(data, difficulty),
    };
    if (csv) {
      const header = measured.length === 0;
      for (const piece of instanceCsv(task, profileInstances(data, difficulty), { header })) await csv.write(piece);
    }
    measured.push(task);
  }
  for (const warning of warnings) warn(warning);
  return measured;
}

async function run(flags: Flags): Promise<void> {
  const tasks = await selectTasks(dataSelection(flags), { log: remarks });
  const csv = flags.csv === undefined ? undefined : await openExport(flags.csv, tasks);
  try {
    const measured = await measureAll(tasks, flags, csv);
    await csv?.commit();
    if (flags.json) printJson(measured.map((task) => ({ format: JSON_FORMAT, ...task })));
    else print(renderDifficulty(measured, { columns: process.stdout.columns }));
    if (csv) note(`Instances: ${flags.csv}`);
  } finally {
    await csv?.discard();
  }
}

export function define(command: Command): void {
  command
    .option("--csv <file>", "write P, MSE_lb and the strata of every instance")
    .option("--json", "print the figures as JSON");
  addScoringFlags(addDataFlags(command)).addHelpText("after", EXAMPLES).action(run);
}
