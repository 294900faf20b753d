import { BACKENDS, predictabilitySettingsSchema } from "@stratacast/core";
import { createValidator } from "@stratacast/core/host";
import { dataSourceSchema, readingOptionProperties } from "@stratacast/data";
import type { BenchRequest } from "./bench.js";
import type { ExecutionSettings } from "./executor.js";
import type { ForecastRequest } from "./forecast/forecast.js";
import type { DataSelection } from "./plan/tasks.js";
import type { ScoreRequest } from "./score/score.js";
import { trackChoiceProperties } from "./tracks/settings.js";
import type { TuneRequest } from "./tune.js";
import type { VerifyRequest } from "./verify.js";

/** Listing a schema against its type makes the compiler report a key that only one of the two has. */
type Properties<Request> = Readonly<Record<keyof Request, object>>;

/** A caller in plain JavaScript has no compiler to catch a misspelt key, which would be silently ignored. */
function checker<Request>(properties: Properties<Request>, required: readonly (keyof Request)[] = []) {
  const validate = createValidator({ type: "object", properties, required, additionalProperties: false });
  return (request: Request): void => void validate(request, "The request");
}

const text = { type: "string", minLength: 1 };
const positive = { type: "integer", minimum: 1 };
const seed = { type: "integer", minimum: 0 };
const aboveZero = { type: "number", exclusiveMinimum: 0 };
const backend = { enum: BACKENDS };
const listOf = (items: object, minItems = 1): object => ({ type: "array", items, minItems });

const givenOptions = { options: { type: "object", additionalProperties: { type: "object" } }, set: listOf(text, 0) };
const execution: Properties<ExecutionSettings> = {
  jobs: positive,
  memory: { type: "integer", minimum: 100 },
  timeout: aboveZero,
  queue: { type: "string" },
};

const selection: Properties<DataSelection> = {
  suite: text,
  datasets: listOf(text),
  data: text,
  reading: { type: "object", properties: readingOptionProperties, additionalProperties: false },
  lookback: positive,
  horizons: listOf(positive),
  ...trackChoiceProperties,
};

const bench: Properties<BenchRequest> = {
  plugins: listOf({}),
  variants: listOf(text),
  seeds: listOf(seed),
  backend,
  batchSize: positive,
  predictability: predictabilitySettingsSchema,
  out: text,
  saveForecasts: text,
  force: { type: "boolean" },
  shard: text,
  threads: positive,
  explain: { type: "boolean" },
  ...selection,
  ...givenOptions,
  ...execution,
};

export const checkBenchRequest = checker<BenchRequest>(bench);

export const checkTuneRequest = checker<TuneRequest>(
  { ...bench, grid: listOf(text, 0), validationOnly: { type: "boolean" } },
  ["grid"],
);

export const checkScoreRequest = checker<ScoreRequest>(
  {
    forecasts: text,
    name: text,
    originalUnits: { type: "boolean" },
    truth: text,
    seed,
    predictability: predictabilitySettingsSchema,
    out: text,
    ...selection,
  },
  ["forecasts", "name"],
);

export const checkVerifyRequest = checker<VerifyRequest>(
  { path: text, sample: positive, seed, plugins: listOf(text), tolerance: aboveZero, backend, ...execution },
  ["path"],
);

export const checkForecastRequest = checker<ForecastRequest>(
  {
    source: dataSourceSchema,
    plugin: {},
    lookback: positive,
    horizon: positive,
    quantiles: listOf({ type: "number" }),
    seed,
    backend,
    save: text,
    model: text,
    out: text,
    onProgress: {},
    ...givenOptions,
  },
  ["source"],
);
