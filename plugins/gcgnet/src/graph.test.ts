import { tf } from "@stratacast/nn";
import { errorsAgainst, maxDifference, randomArray, runLayer, testWeights } from "@stratacast/nn/testing";
import { describe, expect, it } from "vitest";
import { graphGenerator, mirrored, normalizeRows, sparsify } from "./graph.js";
import { edgeRouter, edgeType, likeliestTypes, routingLoss } from "./router.js";
import { vae } from "./vae.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const rowsOf = (data, width) =>
  range(data.length / width).map((row) => [...data.slice(row * width, (row + 1) * width)]);
const run = (layer, values, shape, weights = testWeights()) =>
  runLayer(weights, layer, { data: Float32Array.from(values), shape });
const worst = ({ value, gradient }) => Math.max(value, gradient);

it("a VAE's output and KL term equal a plain loop, with their gradients", async () => {
  const weights = testWeights(3);
  const layer = vae(weights, 3, 2, { width: 4, hiddenWidth: 5 });
  const noise = [0.7, -1.2];
  function plain(x, w) {
    const map = (name, v) =>
      w[`${name}/bias`].map((bias, j, all) => bias + sum(v.map((u, i) => u * w[`${name}/kernel`][i * all.length + j])));
    const relu = (name, v) => map(name, v).map((u) => Math.max(u, 0));
    const encoded = relu("encodeSecond", relu("encodeFirst", x));
    const [mean, logVariance] = [map("mean", encoded), map("logVariance", encoded)];
    const code = mean.map((m, k) => m + Math.exp(logVariance[k] / 2) * noise[k]);
    const divergence = (-0.5 * sum(mean.map((m, k) => 1 + logVariance[k] - m * m - Math.exp(logVariance[k])))) / 2;
    return [...map("output", relu("decodeSecond", relu("decodeFirst", code))), divergence];
  }
  function both(x) {
    const { decoded, divergence } = layer(x, tf.tensor(noise));
    return tf.concat([decoded, tf.reshape(divergence, [1])]);
  }
  expect(worst(await errorsAgainst(plain, weights, both, randomArray([3], 1)))).toBeLessThan(1e-3);
});

describe("graphs", () => {
  it("are mirrored from a triangle with the diagonal once, in value and gradient", async () => {
    const plain = (x) => rowsOf(x, 6).flatMap((row) => [0, 1, 2, 1, 3, 4, 2, 4, 5].map((place) => row[place]));
    expect(
      worst(await errorsAgainst(plain, testWeights(), (x) => mirrored(x, 3), randomArray([2, 2, 6], 1))),
    ).toBeLessThan(1e-5);
  });

  it("are exactly symmetric, one per head", async () => {
    const weights = testWeights();
    const generate = graphGenerator(weights, 24, { width: 8, hiddenWidth: 8, heads: 4 });
    const { data, shape } = await runLayer(weights, (x) => generate(x).decoded, randomArray([1, 24, 8], 1));
    expect(shape).toEqual([1, 4, 24, 24]);
    const rows = rowsOf(data, 24).slice(24, 48);
    expect(rows).toEqual(range(24).map((j) => rows.map((row) => row[j])));
  });

  it("lose the smaller half of each row by its signed value after GELU, ties included", async () => {
    const { data } = await run(sparsify, [3, -0.7, 1, -3, -0.5, 2, 2, 2, 2, 2], [2, 5]);
    expect([...data].map((value) => Number(value !== 0))).toEqual([1, 0, 1, 1, 0, 0, 0, 1, 1, 1]);
  });

  it("have rows of L1 norm 1, or of zeros", async () => {
    expect([...(await run(normalizeRows, [1, -3, 0, 0], [2, 2])).data]).toEqual([0.25, -0.75, 0, 0]);
  });
});

describe("the router", () => {
  it("splits a node's neighbours into C - 1, P and (C - 1)(P - 1)", () => {
    for (const from of range(24)) {
      expect([0, 1, 2].map((type) => range(24).filter((to) => edgeType(from, to, 8) === type).length)).toEqual([
        2, 8, 14,
      ]);
    }
  });

  it("keeps the likeliest types until their sum first exceeds a half", async () => {
    const probabilities = [0.6, 0.3, 0.1, 0.25, 0.35, 0.4, 0.25, 0.5, 0.25];
    expect([...(await run((x) => likeliestTypes(x).gates, probabilities, [3, 3])).data]).toEqual([
      1, 0, 0, 0, 1, 1, 1, 1, 0,
    ]);
    expect(
      maxDifference(
        await run((x) => likeliestTypes(x).sorted, probabilities, [3, 3]),
        [0.6, 0, 0, 0.4, 0.35, 0, 0.5, 0.25, 0],
      ),
    ).toBeLessThan(1e-7);
  });

  it("has the loss of a plain loop, with its gradient", async () => {
    function plain(x) {
      const rows = rowsOf(x, 3).map((row) => row.map((logit) => Math.exp(logit) / sum(row.map(Math.exp))));
      const sorted = rows.map((row) =>
        row.toSorted((a, b) => b - a).map((p, k, all) => (sum(all.slice(0, k)) > 0.5 ? 0 : p)),
      );
      const load = range(4).flatMap((node) => range(3).map((k) => sorted[node][k] + sorted[4 + node][k]));
      const mean = sum(load) / 12;
      return [
        sum(load.map((u) => (u - mean) ** 2)) / 11 / mean ** 2 -
          (0.1 * sum(rows.flat().map((p) => p * Math.log(p)))) / 6,
      ];
    }
    const byGraph = (x) => tf.reshape(x, [2, 4, 3]);
    const loss = (x) => routingLoss(byGraph(tf.softmax(x)), byGraph(likeliestTypes(tf.softmax(x)).sorted));
    expect(worst(await errorsAgainst(plain, testWeights(), loss, randomArray([8, 3], 1)))).toBeLessThan(1e-4);
  });

  it.each([
    [0, [1, 0, 1, 0]],
    [1, [2, 1, 0, 0]],
    [2, [1, 0, 0, 1]],
  ])("with type %i alone masks the first node's edges as %j", async (type, mask) => {
    const weights = testWeights();
    const route = edgeRouter(weights, { nodes: 4, patches: 2 });
    weights.get("logits/kernel").data = Float32Array.from(range(12), (at) => Number(at % 3 === type));
    expect([...(await run(route, Array(16).fill(1), [1, 1, 4, 4], weights)).data.slice(0, 4)]).toEqual(mask);
  });
});
