import { createRandom } from "@stratacast/core";
import { compileWithWeights, tf, Weights } from "@stratacast/nn";
import {
  lossGradients,
  mapChannels,
  maxDifference,
  pickChannels,
  randomArray,
  testBatch,
  testForecaster,
  testWindows,
} from "@stratacast/nn/testing";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { edgesOf } from "./edges.js";
import plugin from "./index.js";
import { kMeans } from "./k-means.js";
import { anisotropic, graphGru, isotropic } from "./layers.js";

const graphOf = (edges) => ({
  sources: edges.map((e) => e[0]),
  targets: edges.map((e) => e[1]),
  weights: edges.map((e) => e[2] ?? 1),
});
const chain = (nodes) => graphOf(Array.from({ length: nodes - 1 }, (_, i) => [i, i + 1, 0.5 + i]));
const task = { track: "graph", lookback: 3, horizon: 2, channels: 5, graph: chain(5) };
const small = { width: 4, embeddingSize: 2 };
const batch = testBatch(task, 2);
const windows = (of = task) => [
  testWindows(of, 0, 20, createRandom(1).normal),
  testWindows(of, 20, 30, createRandom(2).normal),
];
const forecast = async (model, history = batch.history) => (await model.predict({ ...batch, history })).point;

const range = (length) => Array.from({ length }, (_, i) => i);
const sum = (...vectors) => vectors[0].map((_, i) => vectors.reduce((total, vector) => total + vector[i], 0));
const elu = (x) => (x > 0 ? x : Math.expm1(x));
const sigmoid = (x) => 1 / (1 + Math.exp(-x));

describe("message passing", () => {
  // Node 0 is a hub whose sum takes two rounds, node 11 hears nothing, and the loop on node 1 is ignored.
  const links = [...range(11).map((i) => [i + 1, 0, 1 + i / 4]), ...range(10).map((i) => [i, i + 1, 0.5]), [1, 1, 3]];
  const into = (node) => links.filter(([from, to]) => to === node && from !== to);
  const times = (weights, name, x) => {
    const { data, shape } = weights.get(name);
    return range(shape[1]).map((j) => x.reduce((total, value, i) => total + value * data[i * shape[1] + j], 0));
  };
  const affine = (weights, name, x) => sum(times(weights, `${name}/kernel`, x), weights.get(`${name}/bias`).data);
  const plainIsotropic = (weights, z) =>
    z.map((own, i) => {
      const total = into(i).reduce((all, link) => all + link[2], 0);
      return sum(
        affine(weights, "own", own),
        ...into(i).map(([j, , a]) => times(weights, "others/kernel", z[j]).map((v) => (v * a) / total)),
      );
    });
  const plainAnisotropic = (weights, z) =>
    z.map((own, i) => {
      const messages = into(i).map(([j, , a]) => {
        const hidden = sum(
          times(weights, "pair/receiver", own),
          times(weights, "pair/sender", z[j]),
          weights.get("pair/bias").data,
        );
        const message = sum(affine(weights, "message", hidden.map(elu)), affine(weights, "edge", [a]));
        return message.map((v) => v * sigmoid(affine(weights, "gate", message)[0]));
      });
      return sum(affine(weights, "own", own), ...messages);
    });
  const rowsOf = (data, nodes) => range(nodes).map((i) => [...data.subarray(3 * i, 3 * i + 3)]);
  const run = async (weights, layer, x) =>
    (await compileWithWeights(weights, ({ x }) => ({ y: layer(x) })).run({ x })).y;

  it.each([
    ["isotropic, as a dense product", isotropic, plainIsotropic, 12],
    ["isotropic, along the edges", isotropic, plainIsotropic, 50],
    ["anisotropic", anisotropic, plainAnisotropic, 12],
  ])("agrees with a plain loop: %s", async (_, passing, plain, nodes) => {
    const weights = new Weights(createRandom(0));
    const z = randomArray([nodes, 1, 3], 1);
    const found = await run(weights, passing(weights, edgesOf(graphOf(links), nodes), 3, 2), z);
    expect(maxDifference(found, plain(weights, rowsOf(z.data, nodes)).flat())).toBeLessThan(1e-5);
  });

  it("gates a GRU as equations 32 to 35 do", async () => {
    const weights = new Weights(createRandom(0));
    const sequence = randomArray([2, 12, 1, 3], 1);
    const found = await run(weights, graphGru(weights, edgesOf(graphOf(links), 12), 3, isotropic), sequence);
    let state = range(12).map(() => [0, 0, 0]);
    for (const step of [0, 1]) {
      const x = rowsOf(sequence.data.subarray(36 * step), 12);
      const gate = (name, h) =>
        plainIsotropic(
          weights.scope(name),
          x.map((row, i) => [...row, ...h[i]]),
        );
      const [reset, update] = [gate("reset", state), gate("update", state)];
      const candidate = gate(
        "candidate",
        state.map((row, i) => row.map((h, j) => h * sigmoid(reset[i][j]))),
      );
      state = state.map((row, i) =>
        row.map((h, j) => sigmoid(update[i][j]) * h + (1 - sigmoid(update[i][j])) * Math.tanh(candidate[i][j])),
      );
    }
    expect(maxDifference(found, state.flat())).toBeLessThan(1e-5);
  });

  it("sums over any edges, and spreads the gradient back", async () => {
    await tf.setBackend("cpu");
    const targets = fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 1, maxLength: 200, size: "max" });
    const property = fc.property(targets, (ends) => {
      tf.tidy(() => {
        const { target } = edgesOf(graphOf(ends.map((end) => [0, end])), 3);
        const [values, factors] = [tf.tensor(range(ends.length), [ends.length, 1]), tf.tensor([[2], [3], [5]])];
        const sums = range(3).map((node) => ends.reduce((total, end, edge) => total + (end === node ? edge : 0), 0));
        expect([...target.collect(values).dataSync()]).toEqual(sums);
        expect([
          ...tf
            .grad((x) => tf.sum(tf.mul(target.spread(x), values)))(factors)
            .dataSync(),
        ]).toEqual(sums);
        expect([
          ...tf
            .grad((x) => tf.sum(tf.mul(target.collect(x), factors)))(values)
            .dataSync(),
        ]).toEqual(ends.map((end) => [2, 3, 5][end]));
      });
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

describe("stgnn-embeddings", () => {
  it.each([
    ["isotropic", 0, 47_116],
    ["isotropic", 32, 61_612],
    ["anisotropic", 0, 64_142],
    ["anisotropic", 32, 78_638],
  ])("has the weights of Table 8 on PEMS-BAY: %s, embeddings of %i", async (messages, embeddingSize, count) => {
    const bay = { lookback: 12, horizon: 12, channels: 325, calendar: true, graph: chain(325) };
    expect(
      (await testForecaster(plugin, bay, { messages, embeddingSize, width: 64, maskInput: false })).weights.count(),
    ).toBe(count);
  });

  it.each([
    ["time-then-space", "anisotropic"],
    ["time-and-space", "isotropic"],
  ])("permutes its forecast with the data, graph and embeddings: %s, %s", async (architecture, messages) => {
    const order = [3, 0, 4, 2, 1];
    const renumbered = (nodes) => nodes.map((node) => order.indexOf(node));
    const graph = { ...task.graph, sources: renumbered(task.graph.sources), targets: renumbered(task.graph.targets) };
    const options = { ...small, architecture, messages };
    const expected = pickChannels(await forecast(await testForecaster(plugin, task, options)), order);
    const permuted = await testForecaster(plugin, { ...task, graph }, options);
    const history = pickChannels(batch.history, order);
    expect(maxDifference(await forecast(permuted, history), expected)).toBeGreaterThan(1e-3);
    const table = permuted.weights.get("nodes/table");
    table.data = table.data.map((_, i) => table.data[2 * order[i >> 1] + (i % 2)]);
    expect(maxDifference(await forecast(permuted, history), expected)).toBeLessThan(1e-5);
  });

  it.each(["isotropic", "anisotropic"])(
    "carries a change two hops along the edges, and no further: %s",
    async (messages) => {
      const model = await testForecaster(plugin, task, { ...small, messages });
      const [before, after] = [
        await forecast(model),
        await forecast(
          model,
          mapChannels(batch.history, (v, node) => (node === 1 ? v + 3 : v)),
        ),
      ];
      const moved = range(5).map(
        (node) => maxDifference(pickChannels(before, [node]), pickChannels(after, [node])) > 0,
      );
      expect(moved).toEqual([false, true, true, true, false]);
    },
  );

  it("reads the hour as an angle and the weekday as one of seven", async () => {
    const dated = { ...task, calendar: true };
    const model = await testForecaster(plugin, dated, small);
    const at = async (hour, weekday) => {
      const history = {
        data: new Float32Array(24).map((_, i) => [hour / 23 - 0.5, weekday / 6 - 0.5, 0, 0][i % 4]),
        shape: [2, 3, 4],
      };
      return (await model.predict({ ...batch, calendar: { history, future: randomArray([2, 2, 4], 0) } })).point;
    };
    // Only the cosine and Wednesday are left.
    const time = model.weights.get("shared/encoder/time");
    time.data = time.data.map((value, i) => ([1, 4].includes(i >> 2) ? value : 0));
    expect(maxDifference(await at(1, 0), await at(23, 6))).toBeLessThan(1e-6);
    expect(maxDifference(await at(1, 0), await at(12, 0))).toBeGreaterThan(1e-4);
    expect(maxDifference(await at(1, 0), await at(1, 2))).toBeGreaterThan(1e-4);
  });

  it("tells nodes with opposite dynamics apart by their embeddings alone", async () => {
    const local = { track: "graph", lookback: 1, horizon: 1, channels: 4 };
    const [random, last] = [createRandom(0), [0, 0, 0, 0]];
    const next = (_, node) => {
      last[node] = (node % 2 ? 0.9 : -0.9) * last[node] + 0.4 * random.normal();
      return last[node];
    };
    const [train, validation] = [testWindows(local, 0, 400, next), testWindows(local, 400, 600, next)];
    const held = validation.batch(range(validation.count));
    const error = async (model) => {
      const { data } = (await model.predict(held)).point;
      return data.reduce((total, value, i) => total + Math.abs(value - held.target.data[i]), 0) / data.length;
    };
    const [global, hybrid] = await Promise.all(
      [0, 2].map((embeddingSize) =>
        testForecaster(plugin, local, { width: 8, embeddingSize, layers: 0, epochs: 12, learningRate: 0.03 }),
      ),
    );
    for (const model of [global, hybrid]) await model.fit(train, validation);
    expect(await error(hybrid)).toBeLessThan(0.36);
    expect(await error(global)).toBeGreaterThan(0.6);
    const table = hybrid.weights.get("nodes/table");
    table.data = table.data.map((_, i) => table.data[(i + 2) % 8]);
    expect(await error(hybrid)).toBeGreaterThan(0.6);
  });
});

describe("regularisers", () => {
  /** The loss after the warm-up less that during it, under the same noise. */
  async function penalty(model) {
    const losses = [];
    for (const epoch of [4, 5]) {
      model.network.beforeStep(batch, { epoch });
      losses.push((await lossGradients(model, batch)).loss);
    }
    return losses[1] - losses[0];
  }

  it.each([
    [0, 1, 0],
    [2, 0.2, 0.05 * (4 + 0.2 - 1 - Math.log(0.2))],
  ])("adds the KL divergence of mean %f and variance %f", async (mean, variance, expected) => {
    const model = await testForecaster(plugin, task, { ...small, regularizer: "variational" });
    model.weights.get("nodes/table").data.fill(mean);
    model.weights.get("nodes/logVariance").data.fill(Math.log(variance));
    expect(await penalty(model)).toBeCloseTo(expected, 5);
  });

  it("samples variational embeddings in training, and forecasts from their means", async () => {
    const model = await testForecaster(plugin, task, { ...small, regularizer: "variational" });
    const { gradients } = await lossGradients(model, batch);
    expect(Math.max(...gradients["nodes/logVariance"].data.map(Math.abs))).toBeGreaterThan(1e-5);
    const before = await forecast(model);
    model.weights.get("nodes/logVariance").data.fill(5);
    expect(await forecast(model)).toEqual(before);
  });

  it("places the centroids after the warm-up, and adds each node's distance from its own", async () => {
    const model = await testForecaster(plugin, task, { ...small, regularizer: "clustering", clusters: 2 });
    model.weights.get("nodes/table").data.set([-30, 1, 30, 2, -30, -1, 30, 0, 30, -2]);
    expect(await penalty(model)).toBeCloseTo((0.5 * (1 + 2 + 1 + 0 + 2)) / 5, 4);
    const { clusters } = model.summary().details;
    expect(clusters.map((cluster) => cluster === clusters[0])).toEqual([true, false, true, false, false]);
    expect(model.weights.get("nodes/temperature").data[0]).toBeCloseTo(0.97 ** 5);
  });

  it("repeats a centre where there are fewer points than clusters", () => {
    expect(kMeans([[1, 2]], 2, createRandom(0))).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });
});

describe("transfer", () => {
  const target = { ...task, channels: 7, graph: chain(7) };
  const transferred = (state, options) =>
    testForecaster(
      plugin,
      target,
      { ...small, epochs: 2, transferFrom: "old.model", ...options },
      { seed: 1, readState: async () => state },
    );

  it.each([
    ["clustering", ["nodes/table", "nodes/scores"]],
    ["variational", ["nodes/table"]],
  ])("fits only the new nodes' own weights: %s", async (regularizer, fitted) => {
    const source = (await testForecaster(plugin, task, { ...small, regularizer })).save();
    const model = await transferred(source, { regularizer });
    const before = model.save().arrays;
    await model.fit(...windows(target));
    for (const { name, data, settings } of model.weights.list()) {
      if (fitted.includes(name)) expect(data).not.toEqual(before[name].data);
      else if (settings.trainable !== false) expect(data).toEqual(source.arrays[name].data);
    }
    expect(model.save().arrays["nodes/strength"]?.data[0]).toBe(regularizer === "clustering" ? 10 : undefined);
  });

  it("is zero-shot without embeddings", async () => {
    const source = (await testForecaster(plugin, task, { ...small, embeddingSize: 0 })).save();
    const model = await transferred(source, { embeddingSize: 0 });
    await model.fit(...windows(target));
    expect(model.save()).toEqual(source);
  });

  it.each([
    [
      { width: 8 },
      /old\.model: the weight "shared\/encoder\/readings" is of the shape \[2,4\] there and of the shape \[2,8\] here/,
    ],
    [{ layers: 1 }, /"shared\/layer1\/own\/kernel" is of the shape \[4,4\] there and absent here/],
  ])("refuses a model made with other options: %o", async (options, message) => {
    const model = await transferred((await testForecaster(plugin, task, small)).save(), options);
    await expect(model.fit(...windows(target))).rejects.toThrow(message);
  });
});
