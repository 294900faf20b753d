import { resolve } from "node:path";
import { InputError } from "@stratacast/core";
import { createDataset, type Dataset } from "../dataset.js";
import { nearestNeighbours } from "./neighbours.js";
import { occlude } from "./occlusion.js";
import type { TrackDataOptions } from "./options.js";

/** The data set with its hidden values, its graph and its kind of scale. All three enter its hash. */
export async function applyTrackOptions(read: Dataset, options: TrackDataOptions, baseFolder = "."): Promise<Dataset> {
  const { graph, neighbours, scale, hide } = options;
  const idle = (["hideLength", "hideSeed", "hideIn"] as const).find((key) => options[key] !== undefined);
  if (idle && hide === undefined) {
    throw new InputError(`--hide-${idle.slice("hide".length).toLowerCase()} needs a share to hide, as in --hide 0.2.`);
  }
  if (graph !== undefined && neighbours !== undefined) {
    throw new InputError("--graph and --neighbours each make the graph. Give one of them.");
  }
  if ((graph !== undefined || neighbours !== undefined) && read.channels.length < 2) {
    throw new InputError(`A graph joins channels, but ${read.name} has only one. Give a column for each node.`);
  }
  let dataset = read;
  if (scale !== undefined) dataset = { ...dataset, sharedScale: scale === "shared" };
  if (hide) dataset = { ...dataset, series: occlude(dataset, { ...options, hide }) };
  // After the occlusion, so that no hidden value shapes the graph.
  if (neighbours !== undefined) dataset = { ...dataset, graph: nearestNeighbours(dataset, neighbours) };
  if (graph !== undefined) {
    const { readGraphFile } = await import("./graph-file.js");
    const found = await readGraphFile(resolve(baseFolder, graph), graph, dataset.channels);
    dataset = { ...dataset, graph: found.graph, notes: [...dataset.notes, ...found.notes] };
  }
  return dataset === read ? read : createDataset(dataset);
}
