// The ablations of ETSMLP (Table 3) and MS-SSM (Table 5) on short ListOps. Name one of the two to run it alone.
import { createRandom, type OptionsSchema } from "@stratacast/core";
import type { Tensors } from "@stratacast/engine";
import {
  adamW,
  compileWithWeights,
  linear,
  type Pass,
  type PassLayer,
  tf,
  trainingStep,
  Weights,
  warmUpCosine,
} from "@stratacast/nn";
import etsmlp from "@stratacast/plugin-etsmlp";
import { etsmlpEncoder } from "@stratacast/plugin-etsmlp/encoder";
import msSsm from "@stratacast/plugin-ms-ssm";
import { msSsmEncoder } from "@stratacast/plugin-ms-ssm/encoder";
import { markdownTable } from "../speed/measure.js";
import { CLASSES, listOpsBatch, VOCABULARY } from "./listops-data.js";

const [BATCH, TRAINING_STEPS, SCORING_BATCHES, LEARNING_RATE] = [32, 1000, 200, 0.01];

interface Variant {
  readonly plugin: string;
  readonly label: string;
  readonly width: number;
  encoder(weights: Weights): PassLayer;
}

/** Every example is drawn anew, so there is nothing to overfit and no dropout. */
function variant<Options extends { width: number; dropout: number }>(
  plugin: { readonly name: string; readonly options?: OptionsSchema },
  makeEncoder: (weights: Weights, options: Options) => PassLayer,
  label: string,
  changes: Partial<Options>,
): Variant {
  const schemas = Object.entries(plugin.options?.properties ?? {});
  const defaults = Object.fromEntries(
    schemas.map(([name, schema]) => [name, typeof schema === "object" && schema.default]),
  );
  const options = { ...defaults, dropout: 0, ...changes } as Options;
  return { plugin: plugin.name, label, width: options.width, encoder: (weights) => makeEncoder(weights, options) };
}

const VARIANTS: readonly Variant[] = [
  ...(["nothing", "beta", "alpha", "omega", "complex", "smoothing"] as const).map((without) =>
    variant(etsmlp, etsmlpEncoder, without === "nothing" ? "full" : `without ${without}`, {
      width: 48,
      hiddenWidth: 96,
      without,
    }),
  ),
  variant(msSsm, msSsmEncoder, "full", {}),
  variant(msSsm, msSsmEncoder, "plain convolutions", { nested: false }),
];

async function accuracyOf({ width, encoder }: Variant): Promise<number> {
  const random = createRandom(0);
  const weights = new Weights(random.fork("weights"));
  const embed = linear(weights.scope("embedding"), VOCABULARY, width, { bias: false });
  const encode = encoder(weights);
  const classify = linear(weights.scope("classifier"), width, CLASSES);
  const logits = ({ tokens }: Tensors, pass: Pass): tf.Tensor => {
    const present = tf.sum(tokens, 2, true);
    return classify(tf.div(tf.sum(tf.mul(encode(embed(tokens), pass), present), 1), tf.sum(present, 1)));
  };
  const crossEntropy = (batch: Tensors, pass: Pass): tf.Tensor =>
    tf.div(tf.sum(tf.mul(batch.labels, tf.logSoftmax(logits(batch, pass)))), -BATCH);

  const training = trainingStep(weights, crossEntropy, { optimizer: adamW(), clipNorm: 1 }, random.fork("noise"));
  const [schedule, seen, unseen] = [warmUpCosine(0.1), random.fork("training"), random.fork("test")];
  for (let step = 0; step < TRAINING_STEPS; step++) {
    const rate = schedule(LEARNING_RATE, { epoch: 0, epochs: 1, step, steps: TRAINING_STEPS });
    await training.run(listOpsBatch(seen, BATCH), rate);
  }
  await training.dispose();

  const scoring = compileWithWeights(weights, (batch, pass) => ({
    right: tf.sum(tf.cast(tf.equal(tf.argMax(logits(batch, pass), 1), tf.argMax(batch.labels, 1)), "float32")),
  }));
  let right = 0;
  for (let batch = 0; batch < SCORING_BATCHES; batch++)
    right += (await scoring.run(listOpsBatch(unseen, BATCH))).right.data[0];
  await scoring.dispose();
  return right / (SCORING_BATCHES * BATCH);
}

const chosen = VARIANTS.filter(({ plugin }) => plugin === (process.argv[2] ?? plugin));
if (chosen.length === 0) {
  console.error(`There is no ablation of "${process.argv[2]}". Name etsmlp or ms-ssm, or nothing for both.`);
  process.exit(2);
}
const rows: string[][] = [];
for (const one of chosen) rows.push([one.plugin, one.label, (100 * (await accuracyOf(one))).toFixed(1)]);
console.log(markdownTable(["plugin", "variant", `accuracy on ${SCORING_BATCHES * BATCH} expressions, %`], rows));
