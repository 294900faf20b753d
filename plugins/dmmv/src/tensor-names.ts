// Where each weight of the autoencoder lies in a checkpoint, under the names of its authors and those of transformers.
import { type AutoencoderSize, COLOURS, MLP_RATIO } from "./autoencoder.js";

export type Scheme = "original" | "transformers";

export interface StoredTensor {
  readonly name: string;
  /** As PyTorch has it, with the outputs first. */
  readonly shape: readonly number[];
  /** The weights that it holds, stacked along its first axis. */
  readonly weights: readonly string[];
}

type Names = readonly [original: string, transformers: string];

export function storedTensors(size: AutoencoderSize, scheme: Scheme): StoredTensor[] {
  const { side, patch, encoder, decoder } = size;
  const pick = ([original, converted]: Names): string => (scheme === "original" ? original : converted);
  const table = (names: Names, weight: string, rows: number, width: number): StoredTensor => ({
    name: pick(names),
    shape: [1, rows, width],
    weights: [`body/${weight}`],
  });
  const affine = (name: string, scopes: readonly string[], ...shape: number[]): StoredTensor[] => [
    { name: `${name}.weight`, shape, weights: scopes.map((scope) => `body/${scope}/kernel`) },
    { name: `${name}.bias`, shape: [shape[0]], weights: scopes.map((scope) => `body/${scope}/bias`) },
  ];
  const norm = (name: string, scope: string, width: number): StoredTensor[] => [
    { name: `${name}.weight`, shape: [width], weights: [`norms/${scope}/scale`] },
    { name: `${name}.bias`, shape: [width], weights: [`norms/${scope}/shift`] },
  ];
  const blocks = (prefixes: Names, stack: "encoder" | "decoder"): StoredTensor[] =>
    Array.from({ length: size[stack].layers }, (_, i) => {
      const { width } = size[stack];
      const [scope, hidden] = [`${stack}/${i}`, MLP_RATIO * width];
      const name = (...names: Names): string => `${pick(prefixes)}.${i}.${pick(names)}`;
      const roles = ["query", "key", "value"];
      const projections =
        scheme === "original"
          ? affine(
              name("attn.qkv", ""),
              roles.map((role) => `${scope}/${role}`),
              3 * width,
              width,
            )
          : roles.flatMap((role) =>
              affine(name("", `attention.attention.${role}`), [`${scope}/${role}`], width, width),
            );
      return [
        ...norm(name("norm1", "layernorm_before"), `${scope}/first`, width),
        ...projections,
        ...affine(name("attn.proj", "attention.output.dense"), [`${scope}/output`], width, width),
        ...norm(name("norm2", "layernorm_after"), `${scope}/second`, width),
        ...affine(name("mlp.fc1", "intermediate.dense"), [`${scope}/expand`], hidden, width),
        ...affine(name("mlp.fc2", "output.dense"), [`${scope}/contract`], width, hidden),
      ];
    }).flat();

  const tokens = side ** 2 + 1;
  const embedding = pick(["patch_embed.proj", "vit.embeddings.patch_embeddings.projection"]);
  return [
    table(["cls_token", "vit.embeddings.cls_token"], "classToken", 1, encoder.width),
    table(["pos_embed", "vit.embeddings.position_embeddings"], "encoder/positions", tokens, encoder.width),
    ...affine(embedding, ["embed"], encoder.width, COLOURS, patch, patch),
    ...blocks(["blocks", "vit.encoder.layer"], "encoder"),
    ...norm(pick(["norm", "vit.layernorm"]), "encoder/last", encoder.width),
    ...affine(pick(["decoder_embed", "decoder.decoder_embed"]), ["bridge"], decoder.width, encoder.width),
    table(["mask_token", "decoder.mask_token"], "maskToken", 1, decoder.width),
    table(["decoder_pos_embed", "decoder.decoder_pos_embed"], "decoder/positions", tokens, decoder.width),
    ...blocks(["decoder_blocks", "decoder.decoder_layers"], "decoder"),
    ...norm(pick(["decoder_norm", "decoder.decoder_norm"]), "decoder/last", decoder.width),
    ...affine(pick(["decoder_pred", "decoder.decoder_pred"]), ["paint"], COLOURS * patch ** 2, decoder.width),
  ];
}
