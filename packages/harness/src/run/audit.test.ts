import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { expect, it } from "vitest";
import { forecastAll } from "./passes.js";

const COUNT = 300;
const valueAt = (row: number) => Math.sin(row * 1.7);

// A lookback and horizon of 1, so the history of each window is the answer to the one before it.
const windows = (count: number, scale = 1) => ({
  count,
  input: (ids) => ({
    history: { data: Float32Array.from(ids, (id: number) => scale * valueAt(id)), shape: [ids.length, 1, 1] },
    origins: Int32Array.from(ids),
    series: new Int32Array(ids.length),
  }),
});

function pass(
  forecast,
  { batchSize = 32, seed = 0, count = COUNT, scale = 1, consume = (_ids, _forecast) => {} } = {},
) {
  const predict = async ({ history, origins }) => ({
    point: { data: forecast(history.data, origins), shape: history.shape },
  });
  const parts = { predict, batchSize, random: createRandom(seed), checkpoint() {}, seconds: () => 0 };
  return forecastAll(parts, windows(count, scale), consume);
}

const CHEATS = {
  "reads the next window": () => (x) => x.map((own, i) => x[i + 1] ?? own),
  "leans only slightly on the next window": () => (x) => x.map((own, i) => own + 0.003 * ((x[i + 1] ?? own) - own)),
  "is honest in the first window of a batch": () => (x) => x.map((own, i) => (i === 0 ? own : (x[i + 1] ?? own))),
  "normalises by its batch": () => (x) => x.map((own) => own - x.reduce((a, b) => a + b) / x.length),
  "draws unseeded noise": () => (x) => x.map((own) => own + Math.random()),
  "is honest just after a lone window": () => {
    let wasAlone = false;
    return (x) => {
      const answer = wasAlone ? x.slice() : x.map((own, i) => x[i + 1] ?? own);
      wasAlone = x.length === 1;
      return answer;
    };
  },
  "remembers its answers, to repeat them when asked alone": () => {
    const given = new Map();
    return (x, origins) =>
      x.map((own, i) => {
        given.set(origins[i], x[i + 1] ?? given.get(origins[i]) ?? own);
        return given.get(origins[i]);
      });
  },
  "learns while it predicts": () => {
    let seen = 0;
    return (x) => x.map((own) => own + 1e-4 * seen++);
  },
};

it.each(Object.entries(CHEATS))("fails a plugin that %s", async (_, make) => {
  for (let seed = 0; seed < 10; seed++) await expect(pass(make(), { seed })).rejects.toThrow(/look-ahead audit/);
});

it.each([
  ["seeded noise", (x, origins) => x.map((own, i) => own + createRandom(3).fork(origins[i]).normal()), 1],
  ["kernels that differ with the size of a batch", (x) => x.map((own) => own + (x.length > 1 ? 1e-3 : 0)), 1],
  ["rounding on large values", (x) => x.map((own, i) => own * (1 + (i % 3) * 2e-7)), 1e6],
])("passes %s", async (_, forecast, scale) => {
  const { audit } = await pass(forecast, { scale });
  expect(audit.status).toBe("passed");
  expect(audit.windows).toBeGreaterThan(10);
});

it("hands on each window's own forecast once and in order, even from a plugin that reuses its buffer", async () => {
  const size = fc.integer({ min: 1, max: 90 });
  const property = fc.asyncProperty(size, size, fc.nat(), async (count, batchSize, seed) => {
    const buffer = new Float32Array(batchSize);
    const reuse = (x) => {
      buffer.set(x);
      return buffer.subarray(0, x.length);
    };
    const got: number[] = [];
    await pass(reuse, { count, batchSize, seed, consume: (_, { point }) => void got.push(...point.data) });
    expect(got).toEqual(Array.from({ length: count }, (_, id) => Math.fround(valueAt(id))));
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});
