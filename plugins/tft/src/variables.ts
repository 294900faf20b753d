// What the network reads. Each channel of each window is an entity; values are [steps, entities, 1], time first.
import type { Covariate, ForecastInput, NdArray, Task, WindowSet } from "@stratacast/core";
import {
  constantMatrix,
  type Inputs,
  init,
  type Layer,
  narrow,
  project,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import { dense } from "./gating.js";
import type { Options } from "./options.js";

interface Source extends Covariate {
  /** [B, steps, 1], the same for every channel; or [B, steps, C]. */
  read(inputs: Inputs): tf.Tensor;
}

export interface Variable {
  readonly name: string;
  /** [steps, entities, d] */
  embed(inputs: Inputs): tf.Tensor;
}

export interface Variables {
  /** One step each. */
  readonly static: readonly Variable[];
  /** The target, then the past-only covariates: L steps each. */
  readonly observed: readonly Variable[];
  /** L + H steps each. */
  readonly known: readonly Variable[];
  beforeFit(train: WindowSet): void;
  prepare(batch: ForecastInput): Record<string, NdArray>;
}

const CALENDAR_COLUMNS = { hour: 0, weekday: 1, "day of year": 3 };
/** Gives a uniform spread of width 1, as of a calendar feature, unit variance. */
const UNIT_VARIANCE = Math.sqrt(12);

function embedding(weights: Weights, { categories }: Covariate, width: number): Layer {
  if (categories === undefined) return dense(weights, 1, width);
  const table = weights.add("table", [categories, width], init.uniform(0.05));
  const codes = (): tf.Tensor => constantMatrix(1, categories, (_, code) => code);
  return (x) => project(tf.cast(tf.equal(x, codes()), "float32"), table.value);
}

export function variablesOf(weights: Weights, task: Task, options: Options): Variables {
  const { lookback, horizon, channels, covariates } = task;
  const steps = lookback + horizon;
  const trainingRows = weights.add("trainingRows", [1], init.constant(1), { trainable: false });

  const columns = (role: "past" | "known" | "static"): Source[] =>
    (covariates?.[role] ?? []).map((covariate, column) => ({
      ...covariate,
      read(inputs) {
        const all = inputs[`${role}Covariates`] as tf.Tensor;
        const values = narrow(role === "static" ? tf.expandDims(all, 1) : all, 2, column, 1);
        const isCentred = options.windowNormalization && role !== "static" && covariate.categories === undefined;
        return isCentred ? tf.sub(values, tf.mean(narrow(values, 1, 0, lookback), 1, true)) : values;
      },
    }));

  const fixed = columns("static");
  if (fixed.length === 0 && task.series > 1) {
    fixed.push({ name: "series", categories: task.series, read: ({ prepared }) => prepared.series });
  }
  if (fixed.length === 0 || channels > 1) {
    const read = (): tf.Tensor => tf.expandDims(constantMatrix(1, channels, (_, channel) => channel));
    fixed.push({ name: "channel", categories: channels, read });
  }

  const known = columns("known");
  for (const [name, column] of task.calendar ? Object.entries(CALENDAR_COLUMNS) : []) {
    if (name === "day of year" && !options.dayOfYear) continue;
    const read = ({ calendar, futureCalendar }: Inputs): tf.Tensor =>
      tf.mul(narrow(tf.concat([calendar, futureCalendar] as tf.Tensor[], 1), 2, column, 1), UNIT_VARIANCE);
    known.push({ name, read });
  }
  const offsets = (): tf.Tensor => tf.expandDims(constantMatrix(steps, 1, (step) => step - lookback));
  if (options.timeIndex) {
    const share = ({ prepared }: Inputs): tf.Tensor => tf.div(tf.add(prepared.origins, offsets()), trainingRows.value);
    known.push({ name: "time index", read: (inputs) => tf.mul(tf.sub(share(inputs), 0.5), UNIT_VARIANCE) });
  }
  // The decoder needs something to read.
  if (known.length === 0) known.push({ name: "step", read: () => tf.mul(offsets(), UNIT_VARIANCE / steps) });

  const embedded = (role: string, sources: readonly Source[]): Variable[] =>
    sources.map((source, index) => {
      const embed = embedding(weights.scope(role).scope(index), source, options.width);
      return {
        name: source.name,
        embed(inputs) {
          const values = source.read(inputs);
          const skipped = role === "static" ? 0 : Math.max(0, lookback - options.encoderSteps);
          const length = (values.shape[1] as number) - skipped;
          const spread = tf.broadcastTo(narrow(values, 1, skipped, length), [
            inputs.history.shape[0],
            length,
            channels,
          ]);
          return embed(tf.expandDims(swapAxes(tf.reshape(swapAxes(spread), [-1, length])), 2));
        },
      };
    });

  const perWindow = (values: Int32Array): NdArray => ({
    data: Float32Array.from(values),
    shape: [values.length, 1, 1],
  });
  return {
    static: embedded("static", fixed),
    observed: embedded("observed", [{ name: "target", read: ({ history }) => history }, ...columns("past")]),
    known: embedded("known", known),
    beforeFit({ segments }) {
      trainingRows.data[0] = segments.reduce(
        (most, { firstRow, values }) => Math.max(most, firstRow + values.shape[0]),
        1,
      );
    },
    prepare: ({ origins, series }) => ({ origins: perWindow(origins), series: perWindow(series) }),
  };
}
