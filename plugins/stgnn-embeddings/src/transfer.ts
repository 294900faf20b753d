// Transfer to other nodes: the shared weights and the centroids come from a saved model, and stay as they are.
import { InputError } from "@stratacast/core";
import type { NetworkSetup, Weight } from "@stratacast/nn";
import { CENTROIDS } from "./embeddings.js";

export const SHARED = "shared";

const isShared = (name: string): boolean => name.startsWith(`${SHARED}/`);

export const isTransferred = ({ name }: Weight): boolean => isShared(name) || name === CENTROIDS;

export async function copyTransferred({ weights, context }: NetworkSetup<unknown>, path: string): Promise<void> {
  if (!context.readState)
    throw new InputError("transferFrom needs a host that can read model files, as `stratacast` does.");
  const { arrays } = await context.readState(path);
  const wanted = weights.list().filter(isTransferred);
  const shapes = new Map(wanted.map(({ name, shape }) => [name, shape]));
  const described = (shape?: readonly number[]): string => (shape ? `of the shape [${shape}]` : "absent");
  for (const name of [...shapes.keys(), ...Object.keys(arrays).filter(isShared)]) {
    const [there, here] = [described(arrays[name]?.shape), described(shapes.get(name))];
    if (there === here) continue;
    throw new InputError(
      `Cannot transfer from ${path}: the weight "${name}" is ${there} there and ${here} here. It must be a model of ` +
        "stgnn-embeddings with the same options and horizon, and timestamps and edge weights in both data sets or neither.",
    );
  }
  for (const { name, data } of wanted) data.set(arrays[name].data);
}
