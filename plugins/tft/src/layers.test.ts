import { sgd, tf } from "@stratacast/nn";
import { errorsAgainst, maxDifference, randomArray, runLayer, testWeights } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { interpretableAttention } from "./attention.js";
import { gatedResidual } from "./gating.js";
import { lstm } from "./lstm.js";
import { clippingEach, quantileLoss } from "./training.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b);
const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const times = (x, kernel) =>
  range(kernel.length / x.length).map((j) => sum(x.map((v, i) => v * kernel[(i * kernel.length) / x.length + j])));
const affine = (w, name, x) => times(x, w[`${name}/kernel`]).map((v, j) => v + (w[`${name}/bias`]?.[j] ?? 0));
const rowsOf = (x, width) => range(x.length / width).map((row) => x.slice(row * width, (row + 1) * width));
const worst = ({ value, gradient }) => Math.max(value, gradient);

function normed(x) {
  const centred = x.map((v) => v - sum(x) / x.length);
  return centred.map((v) => v / Math.sqrt(sum(centred.map((u) => u * u)) / x.length + 1e-3));
}

describe("the gated residual network", () => {
  const input = randomArray([2, 4], 1);
  function build() {
    const weights = testWeights();
    const grn = gatedResidual(weights, { width: 4, dropout: 0, hasContext: true });
    const layer = (x, pass) => {
      const [a, context] = tf.split(x, 2);
      return grn(a, pass, context);
    };
    return { weights, layer };
  }

  it("follows equations 2 to 5, with its gradients", async () => {
    const { weights, layer } = build();
    function plain(x, w) {
      const [a, c] = rowsOf(x, 4);
      const before = affine(w, "first", a).map((v, j) => v + affine(w, "context", c)[j]);
      const eta = affine(
        w,
        "second",
        before.map((v) => (v > 0 ? v : Math.expm1(v))),
      );
      const gated = a.map((v, j) => v + sigmoid(affine(w, "gate/opening", eta)[j]) * affine(w, "gate/value", eta)[j]);
      return normed(gated).map((v, j) => v * w["gate/norm/scale"][j] + w["gate/norm/shift"][j]);
    }
    expect(worst(await errorsAgainst(plain, weights, layer, input))).toBeLessThan(1e-4);
  });

  it("is LayerNorm alone once its gate is shut", async () => {
    const { weights, layer } = build();
    weights.get("gate/opening/bias").data.fill(-50);
    expect(maxDifference(await runLayer(weights, layer, input), normed([...input.data.slice(0, 4)]))).toBeLessThan(
      1e-5,
    );
  });
});

describe("the LSTM", () => {
  const weights = testWeights();
  const recur = lstm(weights, 3);

  it("equals a plain loop, with gradients back to its initial state", async () => {
    function layer(x) {
      const [hidden, cell, ...steps] = tf.unstack(x);
      const { outputs, last } = recur(tf.stack(steps), { hidden, cell });
      return tf.concat([outputs, tf.stack([last.hidden, last.cell])]);
    }
    function plain(x, w) {
      let [h, c, ...steps] = rowsOf(x, 6).map((step) => rowsOf(step, 3));
      const outputs = steps.map((step) => {
        const z = step.map((row, e) => affine(w, "input", row).map((v, j) => v + times(h[e], w.recurrent)[j]));
        c = c.map((row, e) =>
          row.map((old, j) => sigmoid(z[e][3 + j]) * old + sigmoid(z[e][j]) * Math.tanh(z[e][9 + j])),
        );
        h = c.map((row, e) => row.map((cell, j) => sigmoid(z[e][6 + j]) * Math.tanh(cell)));
        return h;
      });
      return [...outputs, h, c].flat(2);
    }
    expect(worst(await errorsAgainst(plain, weights, layer, randomArray([6, 2, 3], 1)))).toBeLessThan(1e-4);
  });

  it("starts with orthonormal recurrent rows and a forget bias of 1", () => {
    const rows = rowsOf([...weights.get("recurrent").data], 12);
    const gram = rows.flatMap((a) => rows.map((b) => sum(a.map((v, j) => v * b[j]))));
    expect(maxDifference(gram, [1, 0, 0, 0, 1, 0, 0, 0, 1])).toBeLessThan(1e-6);
    expect([...weights.get("input/bias").data]).toEqual([0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0]);
  });
});

it("attends as the heads' mean causal attention times one set of values (equations 14 to 16)", async () => {
  const weights = testWeights();
  const attend = interpretableAttention(weights, { width: 4, heads: 2, dropout: 0 });
  function plain(x, w) {
    const [queries, keys, values] = ["query", "key", "value"].map((name) =>
      rowsOf(x, 4).map((row) => affine(w, name, row)),
    );
    const attention = [3, 4].map((i) => {
      const perHead = [0, 2].map((k) => {
        const shares = keys.map((key, j) =>
          j > i ? 0 : Math.exp((queries[i][k] * key[k] + queries[i][k + 1] * key[k + 1]) / Math.SQRT2),
        );
        return shares.map((share) => share / sum(shares));
      });
      return range(5).map((j) => (perHead[0][j] + perHead[1][j]) / 2);
    });
    return attention.flatMap((row) => [...affine(w, "output", times(row, values.flat())), ...row]);
  }
  const layer = (x, pass) => tf.concat(Object.values(attend(x, 2, pass)), 2);
  expect(worst(await errorsAgainst(plain, weights, layer, randomArray([1, 5, 4], 1)))).toBeLessThan(1e-4);
});

it("sums the pinball loss over the levels", async () => {
  const loss = (x) => quantileLoss(x, tf.tensor([2]), [0.1, 0.5, 0.9]);
  const { data } = await runLayer(testWeights(), loss, { data: Float32Array.of(0, 3, 6), shape: [1, 3] });
  expect(data[0]).toBeCloseTo(0.1 * 2 + 0.5 * 1 + 0.1 * 4, 6);
});

it("clips each weight's gradient on its own", () => {
  const weights = ["large", "small"].map((name) => testWeights().add(name, [2], () => 0));
  const [large, small] = clippingEach(sgd(), 1)(weights);
  large.update(Float32Array.of(3, 4), 1);
  small.update(Float32Array.of(0.3, 0.4), 1);
  expect(
    maxDifference(
      weights.flatMap(({ data }) => [...data]),
      [-0.6, -0.8, -0.3, -0.4],
    ),
  ).toBeLessThan(1e-6);
});
