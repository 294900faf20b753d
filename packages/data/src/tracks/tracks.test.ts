import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createRandom } from "@stratacast/core";
import fc from "fast-check";
import { mean, sampleCorrelation, variance } from "simple-statistics";
import { afterAll, describe, expect, it } from "vitest";
import { createDataset } from "../dataset.js";
import { generateGpvar, gpvarProcess } from "./gpvar.js";
import { readGraphFile } from "./graph-file.js";
import { nearestNeighbours } from "./neighbours.js";
import { occlude } from "./occlusion.js";
import { generateSimulated7 } from "./simulated7.js";

const range = (length) => Array.from({ length }, (_, i) => i);

function datasetOf(rows, width, valueAt) {
  const values = Float64Array.from(range(rows * width), (at) => valueAt(Math.floor(at / width), at % width));
  return createDataset({ name: "d", channels: range(width).map(String), series: [{ id: "s", rows, values }] });
}

describe("occlusion", () => {
  const dataset = datasetOf(5000, 4, (row) => row);
  const hiddenAt = (options) => occlude(dataset, options)[0].hidden;

  it("hides whole segments, about the share asked for, and at 80% all that it hides at 20%", () => {
    const [few, many] = [0.2, 0.8].map((hide) => hiddenAt({ hide }));
    expect(mean([...few])).toBeCloseTo(0.2, 1);
    expect(mean([...many])).toBeCloseTo(0.8, 1);
    expect(few.every((flag, at) => flag <= many[at] && flag === few[at - (at % 40) + (at % 4)])).toBe(true);
    expect(hiddenAt({ hide: 0.2 })).toEqual(few);
    expect(hiddenAt({ hide: 0.2, hideSeed: 1 })).not.toEqual(few);
  });

  it("can keep to the test rows, and always leaves each channel a training segment", () => {
    expect(hiddenAt({ hide: 0.9, hideIn: "test" }).indexOf(1)).toBeGreaterThanOrEqual(4000 * 4);
    const training = hiddenAt({ hide: 0.999999 }).subarray(0, 3500 * 4);
    expect(range(4).map((channel) => training.filter((flag, at) => !flag && at % 4 === channel).length)).toEqual([
      10, 10, 10, 10,
    ]);
  });
});

it("nearest neighbours are those with the largest correlation in the training rows", () => {
  const random = createRandom(0);
  const table = range(200).map(() => {
    const common = random.normal();
    return range(5).map((channel) => (channel - 2.2) * common + random.normal());
  });
  const columns = range(5).map((channel) => table.slice(0, 140).map((row) => row[channel]));
  const expected = range(5).flatMap((target) =>
    range(5)
      .filter((source) => source !== target)
      .map((source) => [source, target, Math.abs(sampleCorrelation(columns[source], columns[target]))])
      .sort((a, b) => b[2] - a[2])
      .slice(0, 2),
  );
  const graph = nearestNeighbours(
    datasetOf(200, 5, (row, channel) => (row < 140 ? table[row][channel] : row)),
    2,
  );
  expect(graph.sources.map((source, edge) => [source, graph.targets[edge], graph.weights[edge]])).toEqual(
    expected.map(([source, target, weight]) => [source, target, expect.closeTo(weight, 5)]),
  );
});

describe("a graph file", () => {
  const folder = mkdtempSync(join(tmpdir(), "stratacast-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  async function read(text, channels = ["a", "b", "c"]) {
    writeFileSync(join(folder, "g.csv"), text);
    return (await readGraphFile(join(folder, "g.csv"), "g.csv", channels)).graph;
  }

  it("gives the same graph as a list or a matrix, with names or without", async () => {
    const matrices = fc.integer({ min: 2, max: 5 }).chain((size) => {
      const exactly = (item) => fc.array(item, { minLength: size, maxLength: size });
      return exactly(exactly(fc.constantFrom(0, 0, 0.5, 2)));
    });
    const property = fc.asyncProperty(matrices, async (matrix) => {
      const names = matrix.map((_, node) => `n${node}`);
      const edges = matrix.flatMap((row, from) => row.flatMap((weight, to) => (weight ? [[from, to, weight]] : [])));
      fc.pre(edges.length > 0);
      const [sources, targets, weights] = range(3).map((field) => edges.map((edge) => edge[field]));
      const listed = edges.map(([from, to, weight]) => [names[from], names[to], weight]);
      for (const lines of [
        matrix,
        [names, ...matrix],
        [["", ...names], ...matrix.map((row, node) => [names[node], ...row]).toReversed()],
        [["source", "target", "weight"], ...listed],
        [["weight", "to", "from"], ...listed.map((line) => line.toReversed())],
        listed,
      ]) {
        expect(await read(lines.join("\n"), names), lines.join("\n")).toEqual({ sources, targets, weights });
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it.for(["0,1\n1,2", "1,2\n2,3", "# roads\nfrom;to\r\na;b\r\nb;c\r\n"])(
    "reads the unweighted list %j",
    async (text) => {
      expect(await read(text)).toEqual({ sources: [0, 1], targets: [1, 2], weights: [1, 1] });
    },
  );

  it("reads weights with a decimal comma", async () => {
    expect((await read("source;target;weight\na;b;1,5\nb;c;0,25")).weights).toEqual([1.5, 0.25]);
  });

  it.for([
    ["source,target\na,b\nb,d", /g\.csv: Line 3 has the node "d"/],
    ["a,b,1\nb,c,-1", /Line 2 has the weight "-1"/],
    ["a,b,1\na,b,2", /Line 2 repeats an edge/],
    ["0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0", /no matrix of the data's 3 channels/],
    ["source,target\n", /no edge/],
  ])("refuses %j", async ([text, message]) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

it.for([false, true])("GPVAR (local: %s) is its process plus noise whose mean size is 0.319", (local) => {
  const { series, graph } = generateGpvar(local, 400);
  const row = (index) => series[0].values.subarray(120 * index, 120 * (index + 1));
  const process = gpvarProcess(local);
  const errors = range(398).flatMap((step) =>
    Array.from(process.mean(row(step + 1), row(step)), (value, node) => Math.abs(value - row(step + 2)[node])),
  );
  expect(mean(errors)).toBeCloseTo(0.4 * Math.sqrt(2 / Math.PI), 2);
  expect(graph.sources).toHaveLength(2 * 199);
});

it("Simulated7 has noise of variance 0.001, and its shifts touch the last tenth alone", () => {
  const [plain, trend, halved] = ["none", "trend", "magnitude"].map(
    (shift) => generateSimulated7(shift).series[0].values,
  );
  // A third difference leaves next to nothing of the cosines, and 20 times the variance of the noise.
  const differences = range(50_000).map((at) => plain[at + 21] - 3 * plain[at + 14] + 3 * plain[at + 7] - plain[at]);
  expect(variance(differences) / 20).toBeCloseTo(0.001, 4);
  for (const shifted of [trend, halved])
    expect(Math.floor(shifted.findIndex((x, at) => x !== plain[at]) / 7 / 10)).toBe(1800);
  expect(trend.at(-1) - plain.at(-1)).toBeCloseTo(3, 2);
  expect(halved.at(-1)).toBeCloseTo(plain.at(-1) / 2, 3);
});
