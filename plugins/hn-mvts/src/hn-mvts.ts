// HN-MVTS (Savchenko and Kachan, AAAI 2026): the backbone's last layers are generated per channel, then stored.
import { InputError } from "@stratacast/core";
import {
  channelHead,
  compileWithWeights,
  type Head,
  init,
  type Network,
  stagesOf,
  tf,
  type WrapperSetup,
} from "@stratacast/nn";
import { correlationEmbedding } from "./embedding.js";
import { type ChannelLayers, type Generator, generator } from "./generator.js";
import { normalizedForward } from "./normalization.js";
import type { Options } from "./options.js";

/** A gibibyte of float32, of which training holds several copies. */
const MANY_GENERATED = 2 ** 28;

/** Equation 2, for features [B, C, D]: channel n gets its own W_n h + b_n, giving [B, C, H]. */
function applyPerChannel(features: tf.Tensor, { kernel, bias }: ChannelLayers): tf.Tensor {
  const [channels, inputs] = kernel.shape;
  if (features.rank !== 3 || features.shape[1] !== channels || features.shape[2] !== inputs) {
    throw new InputError(
      `hn-mvts needs a last layer that reads [windows, ${channels} channels, ${inputs} features], but the backbone's ` +
        `reads [${features.shape.join(", ")}]. Choose another backbone, such as hn-mvts+dlinear.`,
    );
  }
  const swapLeading = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 0, 2]);
  return tf.add(swapLeading(tf.matMul(swapLeading(features), kernel)), bias);
}

/** Puts a stored layer per channel in the place of the head's embedding and generator. */
function storeLayers(head: Head, channels: number): void {
  head.weights.clear();
  head.apply = channelHead(head.weights, channels, head.inputs, head.outputs, { kernel: init.constant(0) }).apply;
}

export function hnMvts(setup: WrapperSetup<Options>): Network {
  const { options, task, weights, backbone, context } = setup;
  const { channels } = task;
  const { heads = [] } = backbone;
  if (heads.length === 0) {
    throw new InputError(
      "hn-mvts replaces a last linear layer that the channels share, and with these options the backbone has none. " +
        "Change its options, or choose another backbone, such as hn-mvts+dlinear.",
    );
  }
  const generated = heads.reduce((sum, { inputs, outputs }) => sum + channels * (inputs + 1) * outputs, 0);
  if (generated > MANY_GENERATED) {
    context.warn(
      `hn-mvts generates ${generated.toLocaleString("en")} weights on every step. If memory runs out, use a ` +
        "narrower backbone, a shorter horizon or fewer channels.",
    );
  }

  const embeddingSize = Math.min(options.embeddingSize, channels);
  const stages = stagesOf(backbone);
  const rateScale = options.learningRate / Math.max(...stages.map(({ learningRate }) => learningRate));
  const settings = { ...options, embeddingSize, rateScale };

  // Heads of one shape, such as DLinear's two, share a generator; each has embeddings of its own. The new weights
  // live in the heads' scopes, so that a stage that picks its weights by name trains them whenever it would the head.
  const generators = new Map<string, Generator>();
  const parts = heads.map((head) => {
    head.weights.clear();
    const embedding = head.weights.add("embedding", [channels, embeddingSize], init.normal(1), { rateScale });
    const shape = `${head.inputs} to ${head.outputs}`;
    const generate = generators.get(shape) ?? generator(head.weights.scope("generator"), head, settings);
    generators.set(shape, generate);
    const layers = (): ChannelLayers => generate(embedding.value);
    head.apply = (features) => applyPerChannel(features, layers());
    return { embedding, layers };
  });
  const forward = normalizedForward(setup);
  const trainedParameters = weights.count();

  return {
    ...backbone,
    forward,
    heads: undefined,
    training: stages.map((stage) => (options.constantRate ? { ...stage, schedule: undefined } : stage)),
    async beforeFit(train, validation) {
      await backbone.beforeFit?.(train, validation);
      if (options.embeddingStart === "random") return;
      const start = correlationEmbedding(train.segments, channels, embeddingSize, context);
      for (const { embedding } of parts) embedding.data.set(start);
    },
    async afterFit() {
      await backbone.afterFit?.();
      // All are generated before any is stored, since storing drops the generator that they may share.
      const values = [];
      for (const { layers } of parts) {
        const compiled = compileWithWeights(weights, () => ({ ...layers() }));
        values.push(await compiled.run({}).finally(compiled.dispose));
      }
      for (const [index, head] of heads.entries()) {
        storeLayers(head, channels);
        for (const name of ["kernel", "bias"]) head.weights.get(name).data = values[index][name].data;
      }
    },
    beforeLoad(saved) {
      backbone.beforeLoad?.(saved);
      for (const head of heads) storeLayers(head, channels);
    },
    details: () => ({ ...backbone.details?.(), trainedParameters }),
  };
}
