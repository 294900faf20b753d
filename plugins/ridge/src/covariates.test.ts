import { createRandom } from "@stratacast/core";
import { Matrix, solve } from "ml-matrix";
import { expect, it } from "vitest";
import ridge from "./index.js";

const [LOOKBACK, HORIZON, LAGS, WINDOWS] = [4, 2, 3, 120];
const covariates = {
  past: [{ name: "heat" }],
  known: [{ name: "price" }, { name: "holiday", categories: 2 }],
  static: [{ name: "shop", categories: 3 }],
};
const task = { track: "covariates", lookback: LOOKBACK, horizon: HORIZON, channels: 2, covariates };
const range = (length) => Array.from({ length }, (_, i) => i);

/** Unrelated windows. The first channel follows the price and the holiday, the second the last heat and the shop. */
function sample(seed) {
  const random = createRandom(seed);
  const draw = (length, next = random.normal) => range(length).map(() => Math.fround(next()));
  const rows = range(WINDOWS).map(() => {
    const [heat, price, shop] = [draw(LOOKBACK), draw(LOOKBACK + HORIZON), random.integer(3)];
    const holiday = draw(LOOKBACK + HORIZON, () => random.integer(2));
    const target = range(HORIZON).map((step) => [
      holiday[LOOKBACK + step] - 2 * price[LOOKBACK + step],
      heat.at(-1) + shop,
    ]);
    return { history: range(LOOKBACK).map(() => draw(2)), heat, price, holiday, shop, target };
  });
  const batch = (ids) => {
    const array = (pick, ...shape) => ({
      data: Float32Array.from([...ids].map((id) => pick(rows[id])).flat(2)),
      shape: [ids.length, ...shape],
    });
    return {
      ids,
      history: array(({ history }) => history, LOOKBACK, 2),
      target: array(({ target }) => target, HORIZON, 2),
      covariates: {
        past: array(({ heat }) => heat, LOOKBACK, 1),
        known: array(({ price, holiday }) => price.map((value, step) => [value, holiday[step]]), LOOKBACK + HORIZON, 2),
        static: array(({ shop }) => shop, 1),
      },
    };
  };
  return { rows, count: WINDOWS, batch, all: batch(range(WINDOWS)) };
}

async function fitted(options) {
  const context = { signal: new AbortController().signal, random: createRandom(0), progress() {} };
  const forecaster = await ridge.create({ covariates: true, covariateLags: LAGS, ...options }, task, context);
  await forecaster.fit(sample(0), sample(1));
  return forecaster;
}

it.for([false, true])(
  "with instanceNorm %s, each channel is the regression on its explicit features",
  async (instanceNorm) => {
    const penalty = 0.1;
    const { point } = await (await fitted({ instanceNorm, penalties: [penalty] })).predict(sample(2).all);
    const levelOf = (values) => (instanceNorm ? values.slice(0, LOOKBACK).reduce((a, b) => a + b) / LOOKBACK : 0);
    const centred = (values) => values.map((value) => value - levelOf(values));
    const oneHot = (code, size) => range(size).map((place) => Number(place === code));
    for (const channel of [0, 1]) {
      const own = ({ history }) => history.map((step) => step[channel]);
      const featuresOf = (row) => [
        instanceNorm ? Math.sqrt(centred(own(row)).reduce((sum, x) => sum + x * x, 0) / LOOKBACK + 1e-5) : 1,
        ...centred(own(row)),
        ...[row.heat, row.price].flatMap((values) => centred(values).slice(LOOKBACK - LAGS)),
        ...row.holiday.slice(LOOKBACK - LAGS).flatMap((code) => oneHot(code, 2)),
        ...oneHot(row.shop, 3),
      ];
      const { rows } = sample(0);
      const x = new Matrix(rows.map(featuresOf));
      const y = new Matrix(rows.map((row) => row.target.map((step) => step[channel] - levelOf(own(row)))));
      const shrinkage = Matrix.eye(x.columns).mul(penalty * WINDOWS);
      if (!instanceNorm) shrinkage.set(0, 0, 0);
      const weights = solve(x.transpose().mmul(x).add(shrinkage), x.transpose().mmul(y));
      for (const [window, row] of sample(2).rows.entries()) {
        for (const [step, value] of Matrix.rowVector(featuresOf(row)).mmul(weights).getRow(0).entries()) {
          expect(point.data[(window * HORIZON + step) * 2 + channel]).toBeCloseTo(value + levelOf(own(row)), 4);
        }
      }
    }
  },
);

it("recovers an exact effect of each kind of covariate, and validation chooses the least penalty for it", async () => {
  const forecaster = await fitted({ instanceNorm: false, penalties: [1e-7, 1] });
  const { all } = sample(2);
  const { point } = await forecaster.predict(all);
  expect(Math.max(...point.data.map((value, at) => Math.abs(value - all.target.data[at])))).toBeLessThan(1e-4);
  expect(forecaster.summary().details).toEqual({ penalty: [1e-7, 1e-7] });
});

it("skips a task with too many features, unless it is told to leave the covariates out", () => {
  const wide = { ...task, covariates: { ...covariates, static: [{ name: "item", categories: 5000 }] } };
  const reason = (uses) => ridge.skip({ instanceNorm: true, covariates: uses, covariateLags: LAGS }, wide);
  expect(reason(true)).toContain("5023 features");
  expect(reason(false)).toBeUndefined();
});
