import type { Graph } from "@stratacast/core";
import type { Dataset } from "../dataset.js";
import { applyScale, fitScaling, visible } from "../protocol/scaling.js";
import { splitDataset } from "../protocol/split.js";

/** The cost is rows times channels squared, so a wide set is judged by its latest training rows. */
const MOST_PRODUCTS = 2 ** 31;
const LEAST_ROWS = 512;

/** Per channel, its standardised training values with a length of 1. One that is absent or hidden counts as the mean. */
function unitColumns(dataset: Dataset): Float64Array[] {
  const width = dataset.channels.length;
  const borders = splitDataset(dataset);
  const scaling = fitScaling({ ...dataset, sharedScale: false, grid: undefined }, borders);
  const most = Math.ceil(Math.max(LEAST_ROWS, MOST_PRODUCTS / width ** 2 / dataset.series.length));
  const blocks = dataset.series.map(({ values, hidden }, index) => {
    const { train } = borders[index];
    const shown = visible(values, hidden).subarray(Math.max(0, train - most) * width, train * width);
    return applyScale(shown, scaling.series[index].values);
  });
  const rows = blocks.reduce((sum, block) => sum + block.length / width, 0);
  return dataset.channels.map((_, channel) => {
    const column = new Float64Array(rows);
    let row = 0;
    for (const block of blocks) for (let at = channel; at < block.length; at += width) column[row++] = block[at] || 0;
    const length = Math.sqrt(dot(column, column)) || 1;
    return column.map((value) => value / length);
  });
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Gives each channel an edge from the `count` others that correlate most with it, weighted by the size of r. */
export function nearestNeighbours(dataset: Dataset, count: number): Graph {
  const columns = unitColumns(dataset);
  const sizes = columns.map((column, node) => columns.slice(0, node).map((other) => Math.abs(dot(column, other))));
  const edges = columns.flatMap((_, target) =>
    columns
      // Rounded, since the weights enter the data's hash.
      .map((_, source) => ({
        source,
        target,
        weight: Math.round(1e6 * (sizes[Math.max(source, target)][Math.min(source, target)] ?? 0)) / 1e6,
      }))
      .filter(({ weight }) => weight > 0)
      .sort((a, b) => b.weight - a.weight)
      .slice(0, count),
  );
  return {
    sources: edges.map(({ source }) => source),
    targets: edges.map(({ target }) => target),
    weights: edges.map(({ weight }) => weight),
  };
}
