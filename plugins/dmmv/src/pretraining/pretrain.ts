// Masked reconstruction of synthetic images, under random masks and under the column masks that DMMV uses.
import { createRandom, type NdArray, type Random } from "@stratacast/core";
import { type Arrays, compile, type Tensors, useBackend } from "@stratacast/engine";
import { adamW, narrow, type Pass, tf, trainingStep, Weights, type WeightsFile, warmUpCosine } from "@stratacast/nn";
import { resize } from "@stratacast/nn/image";
import { type AutoencoderSize, autoencoder, COLOURS } from "../autoencoder.js";
import { CHECKPOINT_FORMAT, checkpointArrays } from "../checkpoint.js";
import { CONTRAST } from "../folding.js";
import { coloured, patchesIn, toPatches, visibleFirst } from "../patches.js";
import { type Picture, syntheticImages } from "./images.js";

export interface Recipe {
  readonly size: AutoencoderSize;
  readonly steps: number;
  readonly batchSize: number;
  readonly learningRate: number;
  readonly seed: number;
}

const PICTURES: readonly Picture[] = [7, 24, 48].flatMap((rows) =>
  [6, 9, 14, 20, 32].map((columns) => ({ rows, columns })),
);
/** The error on visible patches counts too, since resizing reads a little of them. */
const VISIBLE_WEIGHT = 0.1;
/** Beyond this error the loss is linear, so that an image whose known part is nearly flat does not drown the others. */
const HUBER_LIMIT = 1;
const REPORTS = 20;

/** The patches that are shown, and the leading patch columns whose mean and deviation scale the image. */
function drawMask(random: Random, side: number): { visible: number[]; known: number } {
  const [kind, history] = [random.uniform(), 2 + random.integer(side - 2)];
  const middle = Math.floor(history / 2);
  if (kind < 0.6) return { visible: patchesIn([0, history], side), known: history };
  if (kind < 0.75) return { visible: patchesIn([0, middle], side), known: history };
  if (kind < 0.9) return { visible: patchesIn([middle, history], side), known: history };
  return { visible: [...random.permutation(side ** 2).subarray(0, side * Math.ceil(side / 4))], known: side };
}

/** `report` is given the mean loss since its last call. Every image is new, so that is a held-out loss. */
export async function pretrain(recipe: Recipe, report: (step: number, loss: number) => void): Promise<WeightsFile> {
  const { size, steps, batchSize, learningRate } = recipe;
  const { side, patch } = size;
  const pixels = side * patch;
  await useBackend({ threads: 1, warn: console.warn });
  const random = createRandom(recipe.seed);
  const weights = new Weights(random.fork("weights"));
  const model = autoencoder(weights, size, false);

  const cut = compile(({ pictures, known, order }) => {
    const images = resize(pictures, pixels, pixels);
    const meanOfKnown = (x: tf.Tensor): tf.Tensor => tf.sum(tf.mul(x, known), [1, 2], true);
    const centred = tf.sub(images, meanOfKnown(images));
    const scaled = tf.mul(centred, tf.mul(tf.rsqrt(tf.add(meanOfKnown(tf.square(centred)), 1e-5)), CONTRAST));
    return { patches: tf.gather(toPatches(scaled, size), tf.cast(order, "int32"), 1) };
  });
  const loss = ({ patches, order, visible }: Tensors, pass: Pass): tf.Tensor => {
    const painted = model(coloured(narrow(patches, 1, 0, visible.size)), tf.cast(order, "int32"), pass);
    const sameInEachColour = Array.from({ length: COLOURS * patch ** 2 }, (_, i) => Math.floor(i / COLOURS));
    const errors = tf.abs(tf.sub(painted, tf.gather(patches, tf.tensor1d(sameInEachColour, "int32"), 2)));
    const within = tf.minimum(errors, HUBER_LIMIT);
    const perPatch = tf.mean(tf.mul(within, tf.sub(tf.mul(errors, 2), within)), [0, 2]);
    const shares = Array.from({ length: side ** 2 }, (_, place) => (place < visible.size ? VISIBLE_WEIGHT : 1));
    return tf.mean(tf.mul(perPatch, tf.tensor1d(shares)));
  };
  const step = trainingStep(weights, loss, { optimizer: adamW({ beta2: 0.95 }), clipNorm: 1 }, random.fork("noise"));

  async function drawBatch(draw: Random): Promise<Arrays> {
    const list = (values: readonly number[]): NdArray => ({ data: Float32Array.from(values), shape: [values.length] });
    const picture = PICTURES[draw.integer(PICTURES.length)];
    const { visible, known } = drawMask(draw, side);
    const order = list(visibleFirst(visible, side));
    const { patches } = await cut.run({
      pictures: { data: syntheticImages(draw, batchSize, picture), shape: [batchSize, picture.rows, picture.columns] },
      known: list(Array.from({ length: pixels }, (_, x) => (x < known * patch ? 1 / (known * patch * pixels) : 0))),
      order,
    });
    return { patches, order, visible: list(visible) };
  }

  let losses: number[] = [];
  for (let done = 0; done < steps; done++) {
    const rate = warmUpCosine(0.03)(learningRate, { epoch: 0, epochs: 1, step: done, steps });
    losses.push(await step.run(await drawBatch(random.fork("batch", done)), rate));
    if (losses.length < steps / REPORTS && done < steps - 1) continue;
    const mean = losses.reduce((sum, one) => sum + one) / losses.length;
    if (!Number.isFinite(mean)) throw new Error(`Pretraining diverged by step ${done + 1}. Try a lower learning rate.`);
    report(done + 1, mean);
    losses = [];
  }
  await Promise.all([cut.dispose(), step.dispose()]);
  const metadata = {
    stratacast: String(CHECKPOINT_FORMAT),
    encoderHeads: String(size.encoder.heads),
    decoderHeads: String(size.decoder.heads),
    // Its masks put history anywhere up to the last column, so a window may take the whole image.
    fill: "1",
    recipe: JSON.stringify(recipe),
  };
  return { arrays: checkpointArrays(weights, size, "original"), metadata };
}
