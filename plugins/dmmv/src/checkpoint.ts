// Autoencoders to and from safetensors files.
import { createHash } from "node:crypto";
import { InputError } from "@stratacast/core";
import type { Arrays } from "@stratacast/engine";
import { readWeightsFile, type Weights, type WeightsFile } from "@stratacast/nn";
import type { AutoencoderSize, StackSize } from "./autoencoder.js";
import { type Scheme, storedTensors } from "./tensor-names.js";

/** The version of the metadata that the pretraining command writes. Published files have none. */
export const CHECKPOINT_FORMAT = 1;
export const SHIPPED = new URL("../checkpoint/small.safetensors", import.meta.url);

/** No shape tells the number of heads. These widths of a head give it for the published base and large models. */
const HEAD_WIDTHS = { encoder: 64, decoder: 32 };

export interface Checkpoint extends WeightsFile {
  readonly size: AutoencoderSize;
  readonly scheme: Scheme;
  /** Of the values. */
  readonly sha256: string;
}

export interface HeadCounts {
  readonly encoderHeads?: number;
  readonly decoderHeads?: number;
}

/** Version 5 of transformers saves the decoder's blocks under another name than its published files have. */
const usualName = (name: string): string => name.replace("decoder.decoder_encoder.layer.", "decoder.decoder_layers.");

const PROBE: StackSize = { width: 1, layers: 1, heads: 1 };

/** Reads a file under either naming scheme, finds the autoencoder's size from its shapes, and checks every tensor. */
export async function readCheckpoint(file: string | URL, heads: HeadCounts = {}): Promise<Checkpoint> {
  const { arrays: stored, metadata } = await readWeightsFile(file);
  const arrays = Object.fromEntries(Object.entries(stored).map(([name, array]) => [usualName(name), array]));
  const refused = (why: string): InputError =>
    new InputError(
      `${file} ${why}. dmmv needs a masked autoencoder with its decoder, such as model.safetensors of facebook/vit-mae-base.`,
    );
  if (Number(metadata.stratacast) > CHECKPOINT_FORMAT) {
    throw new InputError(`${file} was written by a newer Stratacast. Upgrade, or pretrain the autoencoder again.`);
  }
  const scheme = Object.keys(arrays).some((name) => name.startsWith("vit.")) ? "transformers" : "original";
  const shapeOf = (name: string): readonly number[] => {
    if (!arrays[name]) throw refused(`lacks the tensor "${name}"`);
    return arrays[name].shape;
  };
  const probe = storedTensors({ side: 1, patch: 1, encoder: PROBE, decoder: PROBE }, scheme);
  const nameOf = (weight: string): string => probe.find(({ weights }) => weights.includes(weight))?.name ?? weight;

  const stackSize = (stack: "encoder" | "decoder"): StackSize => {
    const width = shapeOf(nameOf(`norms/${stack}/last/scale`))[0];
    const [prefix] = nameOf(`norms/${stack}/0/first/scale`).split(".0.");
    const blocks = Object.keys(arrays).filter((name) => name.startsWith(`${prefix}.`));
    const layers = Math.max(1, new Set(blocks.map((name) => name.slice(prefix.length).split(".")[1])).size);
    const option = `${stack}Heads` as const;
    const count = heads[option] ?? Number(metadata[option] ?? width / HEAD_WIDTHS[stack]);
    if (!Number.isInteger(count) || width % count !== 0) {
      throw new InputError(
        `The ${stack} in ${file} has a width of ${width}. Set dmmv.${option} to its number of heads.`,
      );
    }
    return { width, layers, heads: count };
  };
  const size = {
    side: Math.round(Math.sqrt((shapeOf(nameOf("body/encoder/positions"))[1] ?? 2) - 1)),
    patch: shapeOf(nameOf("body/embed/kernel"))[2] ?? 1,
    encoder: stackSize("encoder"),
    decoder: stackSize("decoder"),
  };

  const hash = createHash("sha256");
  for (const { name, shape } of storedTensors(size, scheme)) {
    if (`${shapeOf(name)}` !== `${shape}`)
      throw refused(`has "${name}" in the shape [${shapeOf(name)}], not [${shape}]`);
    if (!arrays[name].data.every(Number.isFinite)) throw refused(`has a value in "${name}" that is not finite`);
    hash.update(arrays[name].data);
  }
  return { arrays, metadata, size, scheme, sha256: hash.digest("hex") };
}

/** PyTorch keeps a kernel as [outputs, inputs], and `linear` as [inputs, outputs]. */
function copy(from: Float32Array, to: Float32Array, rows: number): void {
  const columns = from.length / rows;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) to[column * rows + row] = from[row * columns + column];
  }
}

/** Fills the weights of an `autoencoder` of the checkpoint's size. */
export function loadCheckpoint(weights: Weights, { arrays, size, scheme }: Checkpoint): void {
  for (const tensor of storedTensors(size, scheme)) {
    for (const [part, name] of tensor.weights.entries()) {
      const { data, shape } = weights.get(name);
      const stored = arrays[tensor.name].data.subarray(part * data.length, (part + 1) * data.length);
      copy(stored, data, name.endsWith("/kernel") ? shape[1] : 1);
    }
  }
}

/** The reverse of `loadCheckpoint`. */
export function checkpointArrays(weights: Weights, size: AutoencoderSize, scheme: Scheme): Arrays {
  const tensors = storedTensors(size, scheme).map((tensor) => {
    const { length } = weights.get(tensor.weights[0]).data;
    const stored = new Float32Array(length * tensor.weights.length);
    for (const [part, name] of tensor.weights.entries()) {
      const { data, shape } = weights.get(name);
      copy(data, stored.subarray(part * length), name.endsWith("/kernel") ? shape[0] : 1);
    }
    return [tensor.name, { data: stored, shape: tensor.shape }];
  });
  return Object.fromEntries(tensors);
}
